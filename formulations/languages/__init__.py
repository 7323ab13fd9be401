"""Reading a CVXPY or Pyomo model: as a conic program to solve, and as expressions to evaluate."""
