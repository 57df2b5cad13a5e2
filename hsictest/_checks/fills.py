"""Find stretches of a series that were filled in: carried forward, or drawn as a straight line."""

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array

# Steps that agree to this share of the typical step are equal, as they are after a change of unit.
_EQUAL = 1e-7
# Runs count as filled from the length at which they are this many times as common as chance makes them.
_EXCESS = 10
# Real steps are 0 somewhat more often than two of them are equal.
_ZEROS_PER_TIE = 1.5
# A column with fewer distinct values repeats them by nature.
_FEWEST_VALUES = 9


def filled_times(column: Column) -> Array:
    """Mark the values, which are in order of time, that only repeat or continue the earlier ones."""
    values = column.values
    is_filled = np.zeros(len(values), dtype=bool)
    if not column.is_numeric or len(np.unique(values)) < _FEWEST_VALUES:
        return is_filled
    steps = np.diff(values)
    sizes = np.abs(steps)
    tolerance = _EQUAL * float(np.median(sizes[sizes > _EQUAL * sizes.mean()]))
    is_filled[1:] = _unlikely_repeats(values, tolerance)
    # Two equal steps put the value between them on a line. A flat line has been judged already.
    is_filled[1:-1] |= _unlikely_repeats(steps, tolerance) & (sizes[1:] > tolerance)
    return is_filled


def _unlikely_repeats(values: Array, tolerance: float) -> Array:
    """Mark each step of 0 in a run that is too long for the resolution of the other steps."""
    steps = np.diff(values)
    is_zero = np.abs(steps) <= tolerance
    marks = np.zeros(len(steps), dtype=bool)
    if not is_zero.any() or is_zero.all():
        return marks
    edges = np.flatnonzero(np.diff(is_zero, prepend=False, append=False))
    starts = edges[::2]
    lengths = edges[1::2] - starts
    is_suspect = ~_is_resting_value(values[starts], tolerance)
    chance = min(1.0, _ZEROS_PER_TIE * _chance_of_a_tie(steps[~is_zero], tolerance))
    for shortest in np.unique(lengths[is_suspect]).tolist():
        is_long = is_suspect & (lengths >= shortest)
        if np.count_nonzero(is_long) > _EXCESS * len(steps) * chance**shortest:
            marks[is_zero] = np.repeat(is_long, lengths)
            break
    return marks


def _is_resting_value(of_runs: Array, tolerance: float) -> Array:
    """A value that many of the runs share is real, as no rain is, or no sun at night."""
    groups = _tie_groups(of_runs, tolerance)
    return np.bincount(groups)[groups] >= max(3, len(of_runs) / 4)


def _chance_of_a_tie(values: Array, tolerance: float) -> float:
    counts = np.bincount(_tie_groups(values, tolerance))
    tied_pairs = np.sum(counts * (counts - 1.0))
    all_pairs = len(values) * (len(values) - 1)
    # One tie more than was seen keeps a short series from seeming to have no resolution at all.
    return float((tied_pairs + 2) / (all_pairs + 2))


def _tie_groups(values: Array, tolerance: float) -> Array:
    """Number the values from 0, with one number for those that are equal within the tolerance."""
    order = np.argsort(values)
    groups = np.empty(len(values), dtype=np.intp)
    groups[order] = np.cumsum(np.append(False, np.diff(values[order]) > tolerance))
    return groups
