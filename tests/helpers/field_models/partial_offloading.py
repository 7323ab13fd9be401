"""Each user offloads some bits and computes the rest, for least energy. It uses Parameters."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect, bisect_in_logs

CYCLES_PER_BIT, CAPACITANCE, BANDWIDTH_HZ, NOISE_W, DEADLINE_S = 1000, 1e-28, 1e6, 1e-13, 0.1


def random_data(rng, size):
    task_bits = rng.uniform(1e5, 5e5, size)
    server_cycles = rng.uniform(0.2, 1.2) * CYCLES_PER_BIT * task_bits.sum()
    gain = 10 ** rng.uniform(-13, -10, size)
    return {"task_bits": task_bits, "gain": gain, "server_cycles": server_cycles}


def cvxpy_model(d):
    n = len(d["gain"])
    task_bits = cp.Parameter(n, nonneg=True, value=d["task_bits"])
    server_cycles = cp.Parameter(name="server_cycles", value=d["server_cycles"])
    sent = cp.Variable(n, name="offloaded_bits")
    frequency_hz = CYCLES_PER_BIT * (task_bits - sent) / DEADLINE_S
    computing_j = CAPACITANCE * DEADLINE_S * cp.sum(frequency_hz**3)
    snr = cp.exp(np.log(2) * sent / (BANDWIDTH_HZ * DEADLINE_S)) - 1
    sending_j = DEADLINE_S * NOISE_W / d["gain"] @ snr
    constraints = [sent >= 0, sent <= task_bits, CYCLES_PER_BIT * cp.sum(sent) <= server_cycles]
    return cp.Problem(cp.Minimize(computing_j + sending_j), constraints)


def optimum(d):
    local = CAPACITANCE * CYCLES_PER_BIT**3 / DEADLINE_S**2
    radio, per_bit = DEADLINE_S * NOISE_W / d["gain"], np.log(2) / (BANDWIDTH_HZ * DEADLINE_S)

    def sent(multiplier):
        def pays(bits):
            saved = 3 * local * (d["task_bits"] - bits) ** 2
            return saved > radio * per_bit * np.exp(per_bit * bits) + multiplier

        return bisect(pays, 0.0, d["task_bits"])

    best = sent(bisect_in_logs(lambda m: CYCLES_PER_BIT * sent(m).sum() > d["server_cycles"]))
    return np.sum(local * (d["task_bits"] - best) ** 3 + radio * np.expm1(per_bit * best))
