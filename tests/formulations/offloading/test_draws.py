import itertools
import tracemalloc

import numpy as np
import pytest

import jotrd
from jotrd.basics.random_streams import stream
from jotrd.formulations.offloading.random.families import FAMILIES, random_trials


@pytest.mark.slow
@pytest.mark.parametrize(
    ("devices", "channel"),
    [(1, "power-law"), (20, "power-law"), (300, "power-law"), (20, "indoor-office")],
)
def test_a_draw_does_not_depend_on_the_batch(devices, channel):
    options = {"devices": devices, "channel": channel}
    whole = jotrd.draw(400, seed=3, **options)
    for k in (0, 162, 163, 399):
        assert whole[k] == jotrd.draw(k + 1, seed=3, **options)[k]
        assert whole[k] == jotrd.draw(seed=3, start=k, **options)[0]
    assert whole[0] != jotrd.draw(seed=4, **options)[0]


def test_every_seed_has_streams_of_its_own():
    assert jotrd.draw(seed=2**32)[0] != jotrd.draw(seed=0, start=655)[0]
    numbers = [0, 1, 33, *(2**bits + k for bits in (32, 64, 96, 128) for k in (0, 1, 2**32))]
    keys = list(itertools.product(numbers, numbers, ["", "shadowing", *FAMILIES]))
    assert len({stream(*key).bytes(16) for key in keys}) == len(keys)


def test_a_large_seed_keeps_the_draws_that_were_its_own():
    drawn = jotrd.draw(seed=2**32, start=655)[0]
    assert drawn.bs_gain[0] == pytest.approx(2.2624681134161517e-06, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("family", "seed", "index", "expected"),
    [
        ("paper", 0, 1, (12, 2.501448966896e-05, 0.1)),
        ("kinks", 0, 1, (6, 3.134713884601e-06, 8.471127973741e-03)),
        ("thresholds", 0, 1, (9, 4.445128839761e-06, 0.1)),
        ("ties", 0, 1, (10, 6.977920247558e-06, 1.232845545227e-02)),
        ("deadlines", 0, 1, (12, 8.458708017733e-05, 0.1)),
        ("unequal", 0, 1, (12, 1.961526437874e-06, 2.091132275677e-02)),
        ("high-rate", 0, 1, (8, 6.541986063547e-05, 5.921558468417e-04)),
        ("low-rate", 0, 1, (9, 9.228236486862e-06, 9.173815608341e-03)),
        ("circuit", 0, 1, (11, 6.111229561955e-05, 0.1)),
        ("paper", 2**32, 0, (5, 1.523122612911e-04, 0.1)),
    ],
)
def test_the_families_keep_their_released_values(family, seed, index, expected):
    drawn = list(random_trials(index + 1, seed=seed, families=[family]))[index].scenario
    found = (drawn.devices, drawn.bs_gain[0], drawn.energy_budget_j[-1])
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


def test_an_endless_run_is_refused(refused):
    assert "at most 10,000,000" in refused("compare", "--random", 10**12)


@pytest.mark.parametrize("exponent", [3, 2.5])
def test_a_draw_follows_section_7_1_on_numpys_stream(exponent):
    rng, size = np.random.Generator(np.random.PCG64([7, 0])), 5
    place, to_station, fade = np.zeros(size, complex), np.zeros(size), np.zeros((size, size))
    for i in range(size):
        place[i] = 50 + 5 * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())
        to_station[i] = rng.standard_exponential()
        fade[i, :i] = fade[:i, i] = rng.standard_exponential(i)
    gain = fade / (np.abs(place[:, None] - place) + np.eye(size)) ** exponent
    drawn = jotrd.draw(devices=size, seed=7, path_loss_exponent=exponent)[0]
    np.testing.assert_allclose(drawn.bs_gain, to_station / np.abs(place) ** exponent)
    np.testing.assert_allclose(drawn.worst_d2d_gain, (gain + 1e9 * np.eye(size)).min(axis=1))


def test_an_even_circle_without_fading():
    scenario = jotrd.draw(devices=4, layout="circle", fading=False, noise_dbm=-30)[0]
    np.testing.assert_allclose(scenario.bs_gain[[0, 2]], [55.0**-3, 45.0**-3])
    np.testing.assert_allclose(scenario.worst_d2d_gain, 10.0**-3)
    assert scenario.noise_w == pytest.approx(1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["power-law", "umi"])
def test_no_pair_matrix_is_held(channel):
    jotrd.draw(2, devices=2000, channel=channel)  # Loading the kernel is not counted.
    tracemalloc.start()
    jotrd.draw(2, devices=2000, channel=channel)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000**2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"devices": 0}, "at least 1"),
        ({"seed": -1}, "seed"),
        ({"radius_m": float("nan")}, "radius_m"),
        ({"layout": "disk"}, "did you mean 'disc'"),
        ({"distanse_m": 1}, "did you mean 'distance_m'"),
        ({"count": 10**12}, "in parts"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(jotrd.InputError, match=message):
        jotrd.draw(**options)
