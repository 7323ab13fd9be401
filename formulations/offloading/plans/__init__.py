"""Plans, and their evaluation by the paper's equations."""
