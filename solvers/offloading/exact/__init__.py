"""The `exact` solver: the global optimum with a lower bound, compiled with Numba.

Three methods take a scenario in turn.

1. `single_relay` drops the budgets. If its plan keeps to them anyway, that plan is optimal.
2. `cutting` uses cutting planes on the duration, when every beta_i q_i is the same.
3. `branch` is branch and bound on the duration, for any q_i. It also writes certificates.
"""
