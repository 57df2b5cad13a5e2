"""Fit numbers with more digits than a float holds into floats, as offsets from an origin."""

import numbers
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any

import numpy as np

from hsictest._typing import Array
from hsictest._warnings import warn_of

_EXACT_IN_FLOAT = 2**53
#: Values this close together, relative to their size, spend a float's digits on what they have in common.
_NARROW_SPREAD = 1e-6
_HARMLESS_SHARE_MERGED = 0.1


def of_integers(name: Hashable, whole: Array) -> tuple[Array, float]:
    """Return the offsets and the origin of an int64 or uint64 array."""
    if not len(whole) or max(int(whole.max()), -int(whole.min())) <= _EXACT_IN_FLOAT:
        return whole.astype(np.float64), 0.0

    def offsets_from(origin: Any) -> Array:
        # A difference that wraps around in int64 is still right as uint64.
        distances = (np.maximum(whole, origin) - np.minimum(whole, origin)).astype(np.uint64)
        return np.where(whole < origin, -1.0, 1.0) * distances

    return _from_best_origin(name, whole, offsets_from)


def of_objects(name: Hashable, items: Array, *, whole: bool) -> tuple[Array, float]:
    """Return the offsets and the origin of Python numbers, or raise OverflowError."""
    if whole:
        exact = np.array([int(item) for item in items], dtype=object)
        if np.abs(exact).max(initial=0) <= _EXACT_IN_FLOAT:
            return exact.astype(np.float64), 0.0
    else:
        with np.errstate(over="ignore"):
            floats = items.astype(np.float64)
        if any(abs(item) != np.inf for item in items[np.isinf(floats)]):
            raise OverflowError
        if not _lost_to_size(items, floats):
            return floats, 0.0
        exact = np.array([_fraction(item) for item in items], dtype=object)
    return _from_best_origin(name, exact, lambda origin: (exact - origin).astype(np.float64))


def _lost_to_size(items: Array, floats: Array) -> bool:
    """Whether some numbers became one float because they are large beside their differences."""
    size = np.abs(floats).max()
    if size == np.inf or (size < _EXACT_IN_FLOAT and np.ptp(floats) > _NARROW_SPREAD * size):
        return False
    if all(isinstance(item, float) for item in items):
        return False
    return len(set(map(_fraction, items))) > len(np.unique(floats))


def _fraction(number: Any) -> Fraction:
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not hasattr(number, "as_integer_ratio"):
        number = float(number)
    return Fraction(*number.as_integer_ratio())


def _from_best_origin(
    name: Hashable, exact: Array, offsets_from: Callable[[Any], Array]
) -> tuple[Array, float]:
    distinct = np.unique(exact)
    origin = distinct[0]
    offsets = offsets_from(origin)
    n_kept = len(np.unique(offsets))
    if n_kept < len(distinct):
        # The least value may be far from all the others, as a 0 that stands for "unknown" is.
        middle = distinct[len(distinct) // 2]
        centred = offsets_from(middle)
        n_kept_centred = len(np.unique(centred))
        if n_kept_centred > n_kept:
            origin = middle
            offsets = centred
            n_kept = n_kept_centred
    if n_kept < (1 - _HARMLESS_SHARE_MERGED) * len(distinct):
        warn_of(
            f"column {name!r} spans more digits than a float holds, so its {len(distinct):,} distinct values "
            f"count as {n_kept:,}",
            "If their last digits matter, replace the values with their ranks.",
        )
    return offsets, float(origin)
