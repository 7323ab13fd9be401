"""The closed forms of the paper's sections 5 and 6, term by term as it gives them, for q_i = 0.

They are computed from the scenario's own numbers, and share nothing with the LP that checks them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....formulations.offloading.scenarios.scenario import Scenario
from ....solvers.offloading.lambert import stationary_duration_s

BASE_STATION = -1  # As the sender that ends the content, beside the devices' indices.
ROUNDING = 1e-12  # Two amounts this close, relative to their size, are equal.
MAX_NATS = 600  # At a higher rate, in nat/s/Hz, costs overflow.


class CaseFormulas(NamedTuple):
    """Case (l, v) or (l, B). Devices are given by their index in the scenario.

    Attributes:
        lowest, highest: the subregion, up to X_up.
        eligible: the helpful devices outside J_l, in ordering (18).
        spent: those of them before v, or all of them in case (l, B).
        last: device v, or `BASE_STATION`.
    """

    name: str
    lowest: float
    highest: float
    eligible: list[int]
    spent: list[int]
    last: int


class Formulas:
    """The paper's symbols for one scenario. The bandwidth is part of `nat_s`, which is L ln 2."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = s = scenario
        self.nat_s = math.log(2) * s.content_bits / s.bandwidth_hz
        self.n, self.g = s.noise_w, s.worst_d2d_gain
        self.E, self.h = s.energy_budget_j, s.receive_power_w
        with np.errstate(all="ignore"):
            # (38) for each device, and (49) at the index `BASE_STATION`.
            relaying = np.where(self.g > 0, s.weight * self.n / self.g, np.inf)
            unicast = s.bs_weight * self.n / s.bs_gain
            self.A: Floats = np.append(unicast + relaying, unicast[s.bs_gain.argmin()])
            self.X_up = min(s.deadline_s, *(self.E / self.h)[self.h > 0], math.inf)  # (16)
            Gamma = self.nat_s / np.log1p(s.max_power_w * self.g / self.n)  # (24)
        self.Gamma = np.where(abs(Gamma / self.X_up - 1) <= ROUNDING, self.X_up, Gamma)
        self.M = self.A[:-1] - self.A[BASE_STATION]  # (17)
        self.ordering: list[int] = np.argsort(self.A[:-1], kind="stable").tolist()  # (18)
        self.helpful = [i for i in self.ordering if self.M[i] < 0]  # (22)
        self.C = s.bs_weight * s.bs_circuit_power_w + s.weight @ self.h + s.link_weight

    def u(self, x: float) -> float:
        """2^(L/x) - 1."""
        return math.expm1(self.nat_s / x)

    def F(self, i: int, x: float) -> float:
        """(5)."""
        return float(self.u(x) * self.n / self.g[i])

    def affordable_s(self, i: int, x: float) -> float:
        """The relay time that spends the device's budget, as in (19), (28) and (31)."""
        return max(float(self.E[i] - self.h[i] * x), 0) / self.F(i, x)

    def z_bot(self, x: float) -> Floats:
        """Proposition 1: (19) and (20)."""
        z = np.zeros(self.scenario.devices)
        for i in self.helpful:
            eta = max(x - z.sum(), 0)
            is_eligible = self.F(i, x) <= self.scenario.max_power_w[i] * (1 + ROUNDING)
            z[i] = min(eta * is_eligible, self.affordable_s(i, x))
        return z

    def worst_devices(self) -> list[int]:
        """Corollary 1: each device with the lowest gain from the base station."""
        gain = self.scenario.bs_gain
        return [int(i) for i in np.flatnonzero(gain == gain.min())]

    def cases(self) -> Iterator[CaseFormulas]:
        """The cases of each subregion that holds a feasible duration: (25) and (27)."""
        Gamma = [0.0, *sorted(self.Gamma[self.helpful].tolist()), math.inf]
        for l in range(len(self.helpful) + 1):  # noqa: E741
            ends = Gamma[l], min(self.X_up, Gamma[l + 1])
            if max(ends[0], self.nat_s / MAX_NATS) <= ends[1]:
                eligible = [i for i in self.helpful if self.Gamma[i] <= Gamma[l]]
                for place, i in enumerate(eligible):
                    name = f"({l}, {self.helpful.index(i) + 1})"
                    yield CaseFormulas(name, *ends, eligible, eligible[:place], i)
                yield CaseFormulas(f"({l}, B)", *ends, eligible, eligible, BASE_STATION)

    def z_of(self, case: CaseFormulas, x: float) -> Floats:
        """Propositions 2 and 3: (28) to (32)."""
        z = np.zeros(self.scenario.devices)
        z[case.spent] = [self.affordable_s(i, x) for i in case.spent]
        if case.last != BASE_STATION:
            z[case.last] = x - z.sum()
        return z

    def broadcast_s(self, case: CaseFormulas, x: float) -> float:
        """(33)."""
        return x - sum(self.affordable_s(i, x) for i in case.spent)

    def S(self, case: CaseFormulas) -> float:
        """(35) or (46)."""
        i = case.spent
        return float((self.A[case.last] - self.A[i]) / self.n @ (self.h[i] * self.g[i]))

    def Q(self, case: CaseFormulas) -> float:
        """(36) or (47)."""
        i = case.spent
        return float((self.A[i] - self.A[case.last]) / self.n @ (self.E[i] * self.g[i]))

    def B(self, case: CaseFormulas) -> float:
        """(39) or (50)."""
        return float(self.C + self.S(case))

    def W(self, case: CaseFormulas, x: float) -> float:
        """(34) or (45)."""
        return float(self.u(x) * x * self.A[case.last] + x * self.B(case) + self.Q(case))

    def x_star(self, case: CaseFormulas) -> float:
        """(37) or (48)."""
        x = stationary_duration_s(self.nat_s, float(self.A[case.last]), self.B(case))
        return min(max(case.lowest, x), case.highest)

    def margin(self, case: CaseFormulas, x: float) -> float:
        """By how much x passes (43) and (44), or (51), as a share of the content."""

        def left_minus_right(i: list[int]) -> float:
            left = x * self.u(x) + x * self.h[i] @ self.g[i] / self.n
            return float(left - self.E[i] @ self.g[i] / self.n) / (x * self.u(x))

        if case.last == BASE_STATION:
            return left_minus_right(case.spent)
        return min(left_minus_right(case.spent), -left_minus_right([*case.spent, case.last]))
