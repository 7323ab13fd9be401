"""Many scenarios: a summary for each solver, and shrunk counterexamples."""
