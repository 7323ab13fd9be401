"""The paper's problem: its scenarios, its plans, and its models for general solvers."""
