"""Seeded random scenarios: draws for studies, and families for testing solvers."""
