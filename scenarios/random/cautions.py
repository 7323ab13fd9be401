"""Warnings about draws. A study draws once for each part, so each warning is given only once."""

import logging
import multiprocessing

_given: set[str] = set()


def caution(message: str) -> None:
    """Warn, unless that was done before. Workers leave it to the process that checked the study."""
    if message not in _given and multiprocessing.parent_process() is None:
        _given.add(message)
        logging.getLogger("jotrd").warning("%s", message)


def forget_cautions() -> None:
    """Let every warning be given again."""
    _given.clear()
