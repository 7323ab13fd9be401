"""Sorting for the kernels. Numba's own argsort is slow both to compile and to run."""

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.kernels import allocating_kernel
from .problem import ordered_bits

_MAX_INSERTION_SIZE = 100  # Up to here, clearing the radix sort's counters takes longer.
_DIGIT_BITS = 11  # Six passes cover 64 bits, and the counters fit the first-level cache.
_DIGITS = 2**_DIGIT_BITS


@allocating_kernel
def rank(values: Floats) -> Ints:
    """The indices that sort positive `values`, with ties in order.

    A few are sorted by insertion, and many by radix on their bits, in linear time.
    """
    size = len(values)
    order = np.arange(size)
    if size <= _MAX_INSERTION_SIZE:
        for i in range(size):
            place = i
            while place > 0 and values[order[place - 1]] > values[i]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = i
        return order

    spare = np.empty(size, np.int64)
    for shift in range(0, 64, _DIGIT_BITS):
        starts = np.zeros(_DIGITS + 1, np.int64)
        for value in values:
            starts[(ordered_bits(value) >> shift) % _DIGITS + 1] += 1
        for digit in range(_DIGITS):
            starts[digit + 1] += starts[digit]
        for index in order:
            digit = (ordered_bits(values[index]) >> shift) % _DIGITS
            spare[starts[digit]] = index
            starts[digit] += 1
        order, spare = spare, order
    return order
