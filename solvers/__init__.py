"""Ways to find a plan, and their registry."""
