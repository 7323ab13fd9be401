"""Solving any model: the search over its outer scalar, and the checks on the answer."""
