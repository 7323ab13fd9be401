"""The problem, stated: its models for general solvers, and the judge of a plan."""
