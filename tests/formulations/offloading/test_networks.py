"""One draw's positions and its whole matrix of gains."""

import numpy as np
import pytest

import jotrd
from jotrd.formulations.offloading.random.channels import CHANNELS
from tests.helpers.support import ROOT

SITES = {
    "disc": {"devices": 6},
    "circle": {"devices": 6, "layout": "circle"},
    "table": {"positions": ROOT / "examples" / "positions.csv"},
}


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("channel", CHANNELS)
def test_a_network_has_the_numbers_of_draw(channel, site):
    options = {"channel": channel, "seed": 5, "energy_budget_j": 0.03, **SITES[site]}
    batch = jotrd.draw(3000, **options)
    for k in (0, 2, 2999):  # The last is in a later block of the random stream.
        network = jotrd.draw_network(start=k, **options)
        to_peers = np.where(np.eye(batch.devices, dtype=bool), np.inf, network.d2d_gain)
        assert network.scenario == batch[k]
        np.testing.assert_array_equal(network.bs_gain, batch.bs_gain[k])
        np.testing.assert_array_equal(to_peers.min(axis=1), batch.worst_d2d_gain[k])
        np.testing.assert_array_equal(network.d2d_gain, network.d2d_gain.T)
        assert not network.d2d_gain.diagonal().any()


@pytest.mark.parametrize("site", SITES)
def test_the_gains_are_those_of_the_positions(site):
    network = jotrd.draw_network(fading=False, start=3, **SITES[site])
    places = network.positions_m @ [1, 1j]
    apart_m = abs(places[:, None] - places)
    np.fill_diagonal(apart_m, np.inf)
    np.testing.assert_allclose(network.bs_gain, abs(places) ** -3)
    np.testing.assert_allclose(network.d2d_gain, apart_m**-3)


def test_a_generator_gives_a_new_network_each_time_and_repeats_with_its_seed():
    rng = np.random.default_rng(1)
    first, second = (jotrd.draw_network(devices=3, seed=rng) for _ in range(2))
    again = jotrd.draw_network(devices=3, seed=np.random.default_rng(1))
    assert first.scenario != second.scenario
    assert first.scenario == again.scenario


def test_a_lone_device_has_no_pair_gain():
    assert jotrd.draw_network(devices=1).d2d_gain.tolist() == [[0.0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"devices": 5001}, "at most 5,000"),
        ({"device": 3}, "did you mean 'devices'"),
        ({"carrier_hz": 2e9}, "does not apply"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(jotrd.InputError, match=message):
        jotrd.draw_network(**options)
