"""Solvers that take the duration as a variable: Clarabel and SCIP."""
