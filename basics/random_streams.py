"""The random streams behind every seeded scenario."""

from numpy.random import PCG64, Generator

_WORD = 2**32


def stream(seed: int, index: int, label: str = "") -> Generator:
    """A stream that no other seed, index and label share.

    The bit generator is named, as NumPy's default may change and stored studies rely on it.
    """
    key = [seed, index, *label.encode()]
    # NumPy cuts each number into 32-bit words and pads with zeros, so it reads (2^32, 0) as
    # (0, 1). Only keys that could be misread get an ending, so that all others keep their draws.
    if index >= _WORD or (seed >= _WORD and key[-1] == 0):
        key += [seed.bit_length(), index.bit_length(), 0]
    return Generator(PCG64(key))
