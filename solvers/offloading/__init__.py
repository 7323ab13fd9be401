"""The solvers of the paper's problem: JOTRD, the baselines, the searches and the exact method."""
