"""Reading a CVXPY problem."""
