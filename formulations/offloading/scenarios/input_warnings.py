"""Warnings about input that is allowed but suspicious, such as a lost minus sign."""

import logging
import sys
import threading
import traceback
from collections.abc import Collection, Mapping

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import current_place
from .parameters import GAINS, place_of

# The power law itself passes 1 for devices under a metre apart, but no path loss is this small.
_MIN_LINEAR_LOSS = 20.0

_log = logging.getLogger("jotrd")
_said: dict[tuple[str, ...], set[tuple[str, int]]] = {}


def suspicious_values(keys: Mapping[str, str], arrays: Mapping[str, Floats]) -> dict[str, str]:
    """For each suspicious parameter, what is odd about the noise, or the key of a gain.

    Args:
        keys: how the user spelled each parameter.
        arrays: the noise and the two gains, linear, each with a leading axis over scenarios.
    """
    noise_w, found = arrays["noise_w"], {}
    is_physical = noise_w != 1  # Gains over a noise of 1 are signal-to-noise ratios.
    in_dbm = keys["noise_w"] == "noise_dbm"
    if (odd := noise_w[is_physical & (noise_w > (1e-3 if in_dbm else 1))]).size:
        dbm = 10 * np.log10(odd.max()) + 30
        found["noise_w"] = (
            f"noise_dbm is {dbm:g}, which is {odd.max():.3g} W; did you mean {-dbm:g}?"
            if in_dbm
            else f"noise_w is {odd.max():g} W; if it is in dBm, use noise_dbm, with its sign."
        )
    for parameter in GAINS.keys() & keys.keys():
        key, gains = keys[parameter], arrays[parameter]
        limit = 1 if key.endswith("_db") else _MIN_LINEAR_LOSS
        if gains.max() > limit and ((gains > limit) & is_physical[:, None]).any():
            found[parameter] = key
    return found


def warn(found: Mapping[str, str], *, once: bool) -> None:
    """Give one warning for everything. With `once`, a line of the user's program gets it once."""
    ours, users_line = _callers()
    gains = [found[parameter] for parameter in GAINS if parameter in found]
    if any(module.startswith("jotrd.formulations.offloading.random.") for module in ours):
        gains = []  # Nobody typed these.
    sentences = [found["noise_w"]] if "noise_w" in found else []
    if gains:
        advice = "1. If it is a path loss, give its inverse, or give the gain in dB (a _db key)."
        if all(key.endswith("_db") for key in gains):
            advice = "0 dB. If it is a path loss, change its sign."
        verb = "is" if len(gains) == 1 else "are"
        sentences.append(f"{' and '.join(map(place_of, gains))} {verb} above {advice}")
    if sentences and (not once or _is_new((*sorted(found),), users_line)):
        _log.warning("%s%s", current_place(), " ".join(sentences))


def warn_once(message: str) -> None:
    """A warning about a draw, which a study makes once for each of its parts."""
    if _is_new((message,), ("", 0)):
        _log.warning("%s", message)


def forget() -> None:
    """Let what has been said be said again, as for a new command."""
    _said.clear()


def _callers() -> tuple[Collection[str], tuple[str, int]]:
    """Our modules on the way here, and the line of the user's program that called them."""
    ours: list[str] = []
    for frame, line in traceback.walk_stack(sys._getframe()):
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] != "jotrd":
            return ours, (frame.f_code.co_filename, line)
        ours.append(module)
    return ours, ("", 0)


def _is_new(parameters: tuple[str, ...], users_line: tuple[str, int]) -> bool:
    """A study says it before it starts, so its threads and processes need not."""
    from multiprocessing import parent_process

    lines = _said.setdefault(parameters, set())
    in_a_thread = threading.current_thread() is not threading.main_thread()
    is_old = parent_process() or users_line in lines or (in_a_thread and lines)
    lines.add(users_line)
    return not is_old
