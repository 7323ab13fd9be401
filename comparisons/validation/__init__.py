"""Deciding who is right: comparisons, counterexamples and certificates."""
