"""The standard channels: reference values, statistics, ranges and options."""

import multiprocessing

import numpy as np
import pytest

import jotrd
from jotrd.comparisons.studies.study_file import load_study
from jotrd.formulations.offloading.scenarios.input_warnings import forget, warn_once

DRAWS = 40_000
PLAIN = {"fading": False, "shadowing": False}


@pytest.fixture(autouse=True)
def _warn_afresh():
    forget()


def loss_db(channel, link, r, count=1, **options):
    """Two devices face each other on a circle, with either link r metres long on the ground."""
    site = {"distance_m": r + 1, "radius_m": 1}
    if link == "peer":
        site = {"distance_m": 100, "radius_m": r / 2}
    batch = jotrd.draw(
        count, channel=channel, carrier_hz=5e9, devices=2, layout="circle", **site, **options
    )
    return -10 * np.log10((batch.worst_d2d_gain if link == "peer" else batch.bs_gain)[:, 1])


@pytest.mark.parametrize(
    ("channel", "link", "r", "sight", "expected"),
    [
        # What the tests of ns-3 expect.
        ("uma", "station", 100, "always", 86.2362),
        ("uma", "station", 100, "never", 106.1356),
        ("uma", "station", 1000, "always", 109.7252),
        ("uma", "station", 1000, "never", 144.7641),
        ("umi", "station", 100, "always", 88.4122),
        ("indoor-office", "station", 10, "always", 63.7630),
        ("indoor-office", "station", 10, "never", 73.1894),
        ("uma", "peer", 10, "random", 68.1913),
        ("umi", "peer", 10, "never", 68.1913),
        # The branches that those leave out, from the formulas.
        ("umi", "station", 100, "never", 107.9432),
        ("umi", "station", 1000, "always", 119.3114),
        ("indoor-office", "peer", 10, "always", 63.6794),
        ("indoor-office", "peer", 10, "never", 73.0044),
        ("indoor-office", "peer", 2, "never", 51.5872),  # No less than in line of sight.
    ],
)
def test_reference_values(channel, link, r, sight, expected):
    found = loss_db(channel, link, r, line_of_sight=sight, **PLAIN)
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("channel", "link", "sight", "deviation"),
    [
        ("uma", "station", "always", 4),
        ("uma", "station", "never", 6),
        ("umi", "station", "always", 4),
        ("umi", "station", "never", 7.82),
        ("umi", "peer", "never", 3),
        ("indoor-office", "station", "always", 3),
        ("indoor-office", "peer", "never", 8.03),
    ],
)
def test_shadowing_is_normal_in_decibels(channel, link, sight, deviation):
    shadowed = loss_db(channel, link, 40, DRAWS, line_of_sight=sight, fading=False)
    z = (shadowed - loss_db(channel, link, 40, line_of_sight=sight, **PLAIN)) / deviation
    assert z.mean() == pytest.approx(0, abs=4 / DRAWS**0.5)
    assert z.std() == pytest.approx(1, abs=4 / (2 * DRAWS) ** 0.5)
    assert (abs(z) < 1).mean() == pytest.approx(0.6827, abs=2 / DRAWS**0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "link", "r", "chance"),
    [
        ("uma", "station", 15, 1),
        ("uma", "station", 100, 0.3477),
        ("umi", "station", 50, 0.5196),
        ("indoor-office", "station", 5, 0.4455),
        ("indoor-office", "station", 30, 0.1556),
        ("indoor-office", "peer", 10, 0.2874),
    ],
)
def test_the_chance_of_line_of_sight(channel, link, r, chance):
    clear = loss_db(channel, link, r, line_of_sight="always", **PLAIN)
    share = (loss_db(channel, link, r, DRAWS, **PLAIN) == clear).mean()
    assert share == pytest.approx(chance, abs=4 * (chance * (1 - chance) / DRAWS) ** 0.5)


@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        ("uma", (1.140689445707e-08, 2.043970796659e-09)),
        ("umi", (1.057715457261e-08, 2.043970796659e-09)),
        ("indoor-office", (7.572182628166e-09, 8.742384868606e-09)),
    ],
)
def test_seeded_draws_keep_their_values(channel, expected):
    drawn = jotrd.draw(devices=3, channel=channel)[0]
    assert (drawn.bs_gain[2], drawn.worst_d2d_gain[2]) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.slow
def test_channels_share_their_fades_and_links_are_the_same_both_ways():
    def fades(channel):
        faded, plain = (jotrd.draw(9, devices=2, channel=channel, fading=f) for f in (True, False))
        assert (faded.worst_d2d_gain[:, 0] == faded.worst_d2d_gain[:, 1]).all()
        return faded.bs_gain / plain.bs_gain

    np.testing.assert_allclose(fades("indoor-office"), fades("power-law"))


@pytest.mark.parametrize(
    ("options", "dbm"),
    [
        ({}, [-105, -105]),
        ({"bandwidth_hz": [1e7, 1e8], "noise_figure_db": 0}, [-104, -94]),
        ({"noise_dbm": -90}, [-90, -90]),
    ],
)
def test_the_noise_is_thermal_unless_it_is_given(options, dbm):
    assert 10 * np.log10(jotrd.draw(2, channel="umi", **options).noise_w) + 30 == pytest.approx(dbm)


@pytest.mark.parametrize(
    ("channel", "link", "r", "floor"),
    [("uma", "station", 4, 10), ("umi", "peer", 0.2, 1), ("indoor-office", "peer", 0.2, 1)],
)
def test_a_link_that_is_too_short_has_the_loss_at_the_limit(caplog, channel, link, r, floor):
    at_limit = loss_db(channel, link, floor, **PLAIN)
    assert "can be" not in caplog.text
    assert loss_db(channel, link, r, **PLAIN) == pytest.approx(at_limit)
    assert f"is given the loss at {floor} m" in caplog.text


def test_a_link_that_is_too_long_is_extrapolated(caplog):
    near, far = (loss_db("uma", "station", r, line_of_sight="always", **PLAIN) for r in (4e3, 4e4))
    assert far - near == pytest.approx(40, abs=1e-3)
    assert "over 5,000 m from the base station" in caplog.text
    jotrd.draw(channel="indoor-office")
    assert "indoor-office" not in caplog.text
    jotrd.draw(channel="indoor-office", distance_m=148)
    assert "over 150 m from the base station" in caplog.text


def test_a_study_takes_the_channel_and_warns_once(write, caplog):
    file = write("near.toml", 'draws = 3\n[fixed]\nchannel = "uma"\n[sweep]\ndistance_m = [6, 9]')
    study = load_study(file)
    batches = [study.instances(cell, 0, 3) for cell in (0, 1)]
    assert batches[1][2] == jotrd.draw(channel="uma", distance_m=9, start=2)[0]
    assert caplog.text.count("under 10 m") == 1


@pytest.mark.slow
def test_a_worker_does_not_repeat_the_warning(capfd):
    worker = multiprocessing.get_context("spawn").Process(target=warn_once, args=["too near"])
    worker.start()
    worker.join()
    assert (worker.exitcode, capfd.readouterr().err) == (0, "")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--channel UMa", "did you mean 'uma'"),
        ("--carrier-hz 3.5e9", "carrier_hz does not apply to the channel power-law"),
        ("--no-shadowing", "shadowing does not apply"),
        ("--channel uma --path-loss-exponent 3", "applies to the channel power-law"),
        ("--channel uma --carrier-hz 3.5", "from 0.5e9 to 100e9 Hz"),
        ("--channel uma --line-of-sight yes", "choose from random, always, never"),
        ("--channel uma --noise-figure-db 7 --noise-dbm -90", "when the noise is given"),
        ("--channel uma --noise-figure-db -1", "zero or more"),
        ("--channel uma --bandwidth-hz 0", "bandwidth_hz"),
        ("--sheet 1", "is for reading positions"),
    ],
)
def test_bad_options(refused, flags, message):
    assert message in refused("draw", *flags.split())


def test_the_file_says_how_it_was_drawn(cli, write):
    flags = "--channel umi --carrier-hz 28e9 --line-of-sight never --no-shadowing --index 2"
    text = cli("draw", *flags.split(), "--noise-figure-db", 7).out
    assert text.splitlines()[:3] == [
        "# Draw 2 of seed 0: disc, D = 50 m, R = 5 m.",
        "# Channel umi at 28 GHz, line of sight never, no shadowing, with fading.",
        "# The noise is thermal, with a noise figure of 7 dB.",
    ]
    options = {"carrier_hz": 28e9, "line_of_sight": "never", "shadowing": False}
    expected = jotrd.draw(start=2, channel="umi", noise_figure_db=7, **options)[0]
    assert jotrd.load(write("drawn.toml", text)) == expected
