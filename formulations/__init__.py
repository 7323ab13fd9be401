"""The problem: its coefficients, the judge of a plan, and its models for general solvers."""
