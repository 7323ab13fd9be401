"""One step of a derivation, to test with `jotrd compare --at`: the relay times at a fixed duration.

Both functions assume that the devices have no circuit power.
"""

import numpy as np


@np.errstate(all="ignore")  # A device that misses a peer would need an infinite power.
def cheapest_first(scenario, duration_s, energy_j):
    """The cheapest relays go first, and each relays until it has spent its `energy_j`."""
    s = scenario
    snr = np.expm1(np.log(2) * s.content_bits / (s.bandwidth_hz * duration_s))
    station_price = s.bs_weight * snr * s.noise_w / s.bs_gain
    power_w = snr * s.noise_w / s.worst_d2d_gain
    price = station_price + s.weight * power_w
    relay_s = np.zeros(s.devices)
    for i in np.argsort(price):
        if price[i] < station_price.max() and power_w[i] <= s.max_power_w[i]:
            relay_s[i] = min(duration_s - relay_s.sum(), energy_j[i] / power_w[i])
    return relay_s


def first_try(scenario, duration_s):
    """Plausible, but wrong: a relay may spend its whole budget on relaying."""
    return cheapest_first(scenario, duration_s, scenario.energy_budget_j)


def corrected(scenario, duration_s):
    """Right: a relay must also pay for receiving, during the whole delivery."""
    spare_j = scenario.energy_budget_j - scenario.receive_power_w * duration_s
    return cheapest_first(scenario, duration_s, spare_j)
