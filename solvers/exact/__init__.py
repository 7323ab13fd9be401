"""The `exact` solver: the global optimum with a lower bound, compiled with Numba.

Four methods take a scenario in turn:

1. `single_relay` drops the budgets. If its plan keeps to them anyway, that plan is optimal.
2. `sweep` solves one convex problem between each pair of thresholds, when every q_i is 0.
3. `cutting` bounds all those intervals at once from each duration that it tries, when every
   beta_i q_i is the same.
4. `branch` is branch and bound on the duration, for any q_i. It also writes certificates.
"""
