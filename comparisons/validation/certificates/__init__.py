"""Proofs of optimality: issued from `exact`, and verified without it."""
