"""Conic programs as plain arrays: the form in which a model reaches the solvers."""
