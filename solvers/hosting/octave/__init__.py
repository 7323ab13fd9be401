"""Runs a user's MATLAB function in GNU Octave."""
