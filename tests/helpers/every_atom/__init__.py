"""A small model for each of CVXPY's atoms, constraint kinds and variable attributes."""
