"""Choices and orders that rounding error cannot decide, as it changes with units and processors."""

import numpy as np

from hsictest._typing import Array

#: Fitted numbers that agree to this share of their size count as equal.
TOLERANCE = 1e-7
#: For a response of size 1, a sum of squares below this is rounding error.
NO_SQUARES = 1e-12


def first_largest(values: Array) -> int:
    """Return the first position, in the flattened array, whose value ties with the largest."""
    largest = values.max()
    return int(np.argmax(values >= largest - TOLERANCE * abs(largest)))


def first_smallest(values: list[float]) -> int:
    return first_largest(-np.array(values))


def with_ties_restored(values: Array, scale: float) -> Array:
    """Make equal again the fitted values or residuals that rounding has split. `scale` is their usual size.

    Ranks would otherwise order such rows by their rounding errors.
    """
    order = np.argsort(values)
    ascending = values[order]
    is_new = np.append(True, np.diff(ascending) > TOLERANCE * scale)
    restored = np.empty(len(values))
    restored[order] = ascending[is_new][np.cumsum(is_new) - 1]
    return restored
