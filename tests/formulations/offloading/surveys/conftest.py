import logging

import numpy as np
import pytest

import jotrd


@pytest.fixture
def read(write, caplog):
    """Imports bytes or text as a file, or anything else as it is. `caplog` has what was said."""
    caplog.set_level(logging.INFO, logger="jotrd")

    def run(content, name="links", **options):
        caplog.clear()
        source = write(name, content) if isinstance(content, str | bytes) else content
        return jotrd.import_links(source, noise_dbm=-100, **options)

    return run


@pytest.fixture
def warned(caplog):
    return lambda: "\n".join(r.getMessage() for r in caplog.records if r.levelno > logging.INFO)


@pytest.fixture
def gains_db():
    """Whole, distinct gains in dB among some nodes, with NaN on the diagonal."""

    def draw(size):
        levels = np.random.default_rng(size).permutation(size * size).reshape(size, size)
        return np.where(np.eye(size), np.nan, -41.0 - levels % 57)

    return draw


@pytest.fixture
def check():
    """Asserts that a scenario is that of a matrix in dB whose first node is the base station."""

    def run(scenario, gain_db):
        gain = np.nan_to_num(10 ** (gain_db / 10))
        peers = (gain + np.eye(len(gain)))[1:, 1:]
        np.testing.assert_allclose(scenario.bs_gain, gain[0, 1:], rtol=1e-12)
        worst = peers.min(axis=1) * (len(peers) > 1)
        np.testing.assert_allclose(scenario.worst_d2d_gain, worst, rtol=1e-12)

    return run
