"""Checks each of the paper's propositions against independent solvers."""
