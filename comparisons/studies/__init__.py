"""Many solves: sweeps, stored results and the paper's experiments."""
