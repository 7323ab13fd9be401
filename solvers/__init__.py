"""Ways to find a plan, their registry and their comparison."""
