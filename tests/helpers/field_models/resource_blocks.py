"""Give each user a whole number of resource blocks, for the least total download time."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    return {
        "file_bits": 10 ** rng.uniform(6, 8, size),
        "block_bps": 180e3 * rng.uniform(0.2, 5.5, size),
        "blocks": 25,
    }


def cvxpy_model(d):
    blocks = cp.Variable(len(d["file_bits"]), name="blocks", integer=True)
    download_s = d["file_bits"] @ cp.inv_pos(cp.multiply(d["block_bps"], blocks))
    return cp.Problem(cp.Minimize(download_s), [blocks >= 1, cp.sum(blocks) <= d["blocks"]])


def optimum(d):
    """The cost is separable and convex, so each next block goes where it saves most."""
    alone_s, blocks = d["file_bits"] / d["block_bps"], np.ones(len(d["file_bits"]))
    while blocks.sum() < d["blocks"]:
        blocks[np.argmax(alone_s / blocks - alone_s / (blocks + 1))] += 1
    return np.sum(alone_s / blocks)
