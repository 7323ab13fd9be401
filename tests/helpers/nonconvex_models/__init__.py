"""Non-convex problems of this field, written from their equations as a user would write them.

Each file also has `optimum(data)`, which finds the optimum in NumPy by another method, and gives
None if nothing is feasible. Keys end in their units, so that `in_random_units` can change those.
"""

IN_CVXPY = ("underlay", "least_power", "reflecting_surface", "multicast", "weakest_link")
IN_PYOMO = ("noma", "power_splitting", "jamming", "channel_matching", "aloha")
