"""Solves a model that is not convex: a local search from many starts, and SCIP for a bound."""
