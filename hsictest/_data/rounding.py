"""Merge floats that differ only by rounding error.

Arithmetic splits ties: ``7.3 - 7.2`` is not ``1.3 - 1.2``. The error depends on the operands, so ranks would
show it as dependence on them. No fixed tolerance tells it from real detail, as in timestamps or tiny
p-values, so values are merged only where they form a tight, isolated bunch with the marks of rounding.
The rules see one column's values and nothing else, which keeps a permutation test exact.
"""

import numpy as np

from hsictest._typing import Array

_SINGLE = float(np.finfo(np.float32).eps)
_DOUBLE = float(np.finfo(np.float64).eps)
_FRACTION_BITS = 2**52 - 1
# A bunch is this many of its own widths away from any other value.
_ISOLATION = 100
# This many will do for a bunch of many rows.
_LEAST_ISOLATION = 4
# Nothing is merged unless continuous data would hold such a bunch less often than this.
_CHANCE = 1e-4
# A few operations leave a result within this many units of its last non-zero bit.
_LAST_BIT_UNITS = 4
# What is left when equal numbers cancel has at most this many bits.
_RESIDUE_BITS = 20
# Nor is its last bit finer than this.
_FINEST_RESIDUE = 2.0**-100
# Multiples of this, whole numbers included, are taken to be exact.
_EXACT_FRACTION = 2.0**-6


def merge_rounding(values: Array) -> Array:
    """Return `values`, or a copy in which each bunch is its most frequent member. NaN stays NaN."""
    present = np.isfinite(values)
    distinct, counts = np.unique(values[present], return_counts=True)
    if not may_need_merging(distinct):
        return values
    precision = float(_precision(distinct))
    for rule in (_residue_to_zero, _merge_cancelled, _merge_rescaled):
        with np.errstate(over="ignore"):
            merged = rule(distinct, counts, precision)
        if (merged != distinct).any():
            values = values.copy()
            values[present] = merged[np.searchsorted(distinct, values[present])]
            distinct, counts = np.unique(values[present], return_counts=True)
    return values


def may_need_merging(ascending: Array) -> Array:
    """Say quickly, for each sorted run along the last axis, whether it has values close enough to look at."""
    precision = _precision(ascending)[..., None]
    with np.errstate(over="ignore"):
        gaps = np.diff(ascending)
    reach = precision ** (1 / 3) * np.abs(ascending[..., 1:]) + 2 * precision**0.5
    return np.any((gaps > 0) & (gaps <= reach), axis=-1)


def _residue_to_zero(distinct: Array, counts: Array, precision: float) -> Array:
    """A difference that is 0 on paper has no size of its own to measure its error by."""
    sizes = np.abs(distinct)
    tiny = sizes <= precision**0.5
    residue = sizes[tiny & (sizes > 0)]
    if tiny.sum() < 2 or _is_exact(residue, precision).all():
        return distinct
    room = sizes[~tiny].min(initial=np.inf)
    finest = _last_bits(residue).min()
    has_few_bits = finest >= max(_FINEST_RESIDUE, residue.max() / 2**_RESIDUE_BITS)
    # Dividing a residue fills its bits again, but leaves it in a narrow range beside some exact zeros.
    is_rescaled = (
        len(residue) < tiny.sum()
        and residue.max() <= precision**0.5 * room < np.inf
        and residue.max() <= residue.min() * 2**_RESIDUE_BITS
    )
    if _ISOLATION * residue.max() <= room and (has_few_bits or is_rescaled):
        return np.where(tiny, 0.0, distinct)
    return distinct


def _merge_cancelled(distinct: Array, counts: Array, precision: float) -> Array:
    """Subtracting clears a result's low bits, so its last non-zero bit shows how coarsely it was rounded."""
    slack = _LAST_BIT_UNITS * _last_bits(distinct)
    reach = np.minimum(slack[1:] + slack[:-1], precision ** (1 / 3) * np.abs(distinct[1:]))
    bunches = _Bunches(distinct, counts, np.diff(distinct) <= reach)
    values = distinct[bunches.members]
    slack = np.where(_is_exact(values, precision), 0.0, slack[bunches.members])
    # A bunch could be one value on paper if some number lies within the slack of all its members.
    lowest = bunches.reduce(np.maximum, values - slack)
    highest = bunches.reduce(np.minimum, values + slack)
    return bunches.merged(lowest <= highest)


def _merge_rescaled(distinct: Array, counts: Array, precision: float) -> Array:
    """A change of units or a text file hides those bits, but rounding still leaves few, repeated values."""
    # Timestamps and coordinates are large and close together, so past 1 the tolerance stops growing.
    tolerance = precision**0.5 * np.minimum(np.abs(distinct), 1.0)
    bunches = _Bunches(distinct, counts, np.diff(distinct) <= tolerance[1:])
    width = bunches.width
    size = np.abs(distinct[bunches.firsts])
    # Each power of two among the operands gives about two values; real detail fills the range.
    bits = np.log2(np.maximum(width / np.maximum(precision * size, 1e-300), 1.0))
    are_few = (bunches.n_values <= 8 + 2 * bits) & (bunches.n_rows >= 2 * bunches.n_values)
    is_tight = (width <= precision**0.75 * size) & (bunches.room < np.inf)
    as_written = bunches.reduce(np.logical_and, _is_exact(distinct[bunches.members], precision))
    is_narrow = width <= tolerance[bunches.firsts]
    return bunches.merged(is_narrow & (are_few | is_tight) & ~as_written)


class _Bunches:
    """The runs of two or more distinct values that `links` joins, each to the next."""

    def __init__(self, distinct: Array, counts: Array, links: Array) -> None:
        self.distinct = distinct
        self.counts = counts
        to_previous = np.append(False, links)
        to_next = np.append(links, False)
        #: The positions in `distinct` of all that are in a bunch, and of each bunch's first.
        self.members = np.flatnonzero(to_previous | to_next)
        self.firsts = np.flatnonzero(to_next & ~to_previous)
        lasts = np.flatnonzero(to_previous & ~to_next)
        self.n_values = lasts - self.firsts + 1
        #: Where each bunch starts in `members`.
        self.starts = np.cumsum(self.n_values) - self.n_values
        self.n_rows = self.reduce(np.add, counts[self.members])
        self.width = distinct[lasts] - distinct[self.firsts]
        gaps = np.concatenate([[np.inf], np.diff(distinct), [np.inf]])
        #: The distance to the nearest value outside.
        self.room = np.minimum(gaps[self.firsts], gaps[lasts + 1])

    def reduce(self, operation: np.ufunc, of_members: Array) -> Array:
        """Return one value for each bunch."""
        return operation.reduceat(of_members, self.starts)

    def merged(self, looks_rounded: Array) -> Array:
        """Return what each distinct value becomes. `looks_rounded` marks the bunches that may be merged."""
        tightness = np.minimum(self.width / self.room, 1.0)
        chance = len(self.distinct) * tightness ** (self.n_rows - 1)
        is_sure = looks_rounded & (tightness <= 1 / _LEAST_ISOLATION) & (chance <= _CHANCE)
        if not is_sure.any():
            return self.distinct
        # Once the column is known to hold rounding error, bunches of a few rows need less evidence.
        is_chosen = is_sure | (looks_rounded & (tightness <= 1 / _ISOLATION))
        bunch_of_member = np.repeat(np.arange(len(is_chosen)), self.n_values)
        by_frequency = np.lexsort([-self.counts[self.members], bunch_of_member])
        most_frequent = self.distinct[self.members[by_frequency[self.starts]]]
        moves = is_chosen[bunch_of_member]
        merged = self.distinct.copy()
        merged[self.members[moves]] = most_frequent[bunch_of_member[moves]]
        return merged


def _precision(values: Array) -> Array:
    """Go by the values and not the dtype, which is lost on the way through R or ``astype(float)``."""
    with np.errstate(over="ignore"):
        fits_float32 = (values.astype(np.float32) == values).all(axis=-1)
    return np.where(fits_float32, _SINGLE, _DOUBLE)


def _last_bits(values: Array) -> Array:
    """Return the place value of each number's last non-zero bit."""
    sizes = np.abs(values, dtype=np.float64)
    bits = sizes.view(np.int64)
    without_last_bit = (bits & (bits - 1)).view(np.float64)
    # A power of two has no bit set in its stored fraction, and is its own last bit.
    return np.where(bits & _FRACTION_BITS, sizes - without_last_bit, sizes)


def _is_exact(values: Array, precision: float) -> Array:
    """Whether each is a whole number, a simple fraction, or a decimal short enough to have been written."""
    digits = 6 if precision == _SINGLE else 13
    dtype = np.float32 if precision == _SINGLE else np.float64
    sizes = np.clip(np.abs(values), 1e-100, 1e100)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(sizes)))
    is_short = (np.round(sizes * scale) / scale).astype(dtype) == sizes
    return is_short | (_last_bits(values) >= _EXACT_FRACTION)
