"""A heuristic to test: `jotrd compare --random 200 --solver my_solver.py:one_relay`."""

import numpy as np

import jotrd


def one_relay(scenario):
    """Let one device relay everything, or none, and try 50 durations for each choice."""
    shares = [np.zeros(scenario.devices), *np.eye(scenario.devices)]
    durations = np.geomspace(1e-3, 1, 50) * scenario.deadline_s
    plans = [jotrd.judge(scenario, x, x * share) for x in durations for share in shares]
    best = min((plan for plan in plans if plan.feasible), key=lambda plan: plan.cost)
    return best.duration_s, best.relay_s
