import tracemalloc

import numpy as np
import pytest

import jotrd


@pytest.mark.parametrize("devices", [1, 20, 300])
def test_a_draw_does_not_depend_on_the_batch(devices):
    whole = jotrd.draw(400, devices=devices, seed=3)
    for k in (0, 162, 163, 399):
        assert whole[k] == jotrd.draw(k + 1, devices=devices, seed=3)[k]
        assert whole[k] == jotrd.draw(devices=devices, seed=3, start=k)[0]
    assert whole[0] != jotrd.draw(devices=devices, seed=4)[0]


@pytest.mark.parametrize("exponent", [3, 2.5])
def test_a_draw_follows_section_7_1_on_numpys_stream(exponent):
    """This also pins the seeded draws, which stored studies rely on."""
    rng, size = np.random.default_rng([7, 0]), 5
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


def test_no_pair_matrix_is_held():
    jotrd.draw()
    tracemalloc.start()
    jotrd.draw(2, devices=2000)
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
