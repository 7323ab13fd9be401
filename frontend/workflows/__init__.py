"""Whole jobs that solve and then report, shared by the command and the public names."""
