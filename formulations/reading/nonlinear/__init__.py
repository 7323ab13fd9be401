"""Reads a model that is not convex, in either language, as one small kind of expression."""
