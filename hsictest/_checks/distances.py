"""Recognise distances between rows that were passed as something else."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array
from hsictest._warnings import warn_of

# Only so many points are looked at, so that the checks take no time on a large table.
_POINTS_OF_A_VECTOR = 30
_POINTS_OF_A_MATRIX = 200
_FEWEST_POINTS = 6
# A smaller table of 0s and 1s can be symmetric by chance.
_FEWEST_SYMMETRIC_COLUMNS = 8
# True distances, moved along by up to so many entries, break at least so many triangles each time.
_SHIFTS = 10
_LEAST_BROKEN = 3
# Entries that correlate more than this with their own position are a trend.
_TREND_CORRELATION = 0.7
# Seasons are looked for in so many rows, at lags up to the longest, and need this autocorrelation.
_ROWS_FOR_SEASONS = 1_000
_LONGEST_SEASON = 31
_SEASONAL_CORRELATION = 0.4
# In standard deviations from chance.
_CLEAR_POINT_EFFECTS = 12
_CLEAR_SKEW = 3
# Points on a line meet the triangle inequality with equality, which rounding must not break.
_ROUNDING = 1e-6


def warn_if_condensed(name: Hashable, values: Array) -> None:
    """Warn of a column with an entry for each pair of some points, as from SciPy's ``pdist``."""
    count = points_with_pairs(len(values))
    if count is None or count < _FEWEST_POINTS or not values.min() >= 0:
        return
    # Backwards, a lower triangle that was read row by row is in the same order.
    if _is_condensed(values, count) or _is_condensed(values[::-1], count):
        warn_of(
            f"column {name!r} looks like the distances between all pairs of {count:,} points, which are not "
            "independent rows, so the p-value may be far too small",
            "Wrap it in Distances(), and pass that to hsic_indep_test.",
        )


def warn_if_unwrapped(columns: Sequence[Column], side: str) -> None:
    """Warn of a side that looks like a matrix of pairs of rows, but was passed as ordinary columns."""
    if len(columns) != len(columns[0].values) or not all(column.is_numeric for column in columns):
        return
    square = np.array([column.values for column in columns])
    if len(square) >= _FEWEST_SYMMETRIC_COLUMNS and np.allclose(square, square.T, atol=0, equal_nan=True):
        warn_of(
            f"{side} is square and symmetric, and was read as {len(square):,} ordinary columns",
            "If it holds distances or similarities between the rows, wrap it in Distances() or Gram().",
            opens_with_name=True,
        )


def points_with_pairs(n_pairs: int) -> int | None:
    """Return the number of points that have exactly so many pairs, if there is one."""
    count = (1 + math.isqrt(1 + 8 * n_pairs)) // 2
    return count if count * (count - 1) == 2 * n_pairs else None


def are_distances(matrix: Array) -> bool:
    """Tell distances from similarities whose diagonal was cleared, such as a network's adjacency matrix."""
    if matrix.diagonal().any() or matrix.min(initial=0) < 0 or not matrix.any():
        return False
    step = math.ceil(len(matrix) / _POINTS_OF_A_MATRIX)
    part = matrix[::step, ::step] / matrix.max()
    if len(part) < _FEWEST_POINTS:
        return not _broken_triangles(part)
    skew = _skew(part)
    # A few rows cannot show a clear skew. Less will do if no pair has a 0, as unlinked ones would.
    is_dense = np.count_nonzero(part) == part.size - len(part)
    clear = min(_CLEAR_SKEW, len(part) / 20) if is_dense else _CLEAR_SKEW
    if skew < -clear:
        return True
    return skew < _ROUNDING and part.any() and not _broken_triangles(part)


def _skew(matrix: Array) -> float:
    """Return how far the centred matrix's eigenvalues lean to the positive side, as a kernel's do."""
    n = len(matrix)
    sums = matrix.sum(axis=0)
    centred = matrix - (sums[:, None] + sums) / (n - 2) + sums.sum() / ((n - 1) * (n - 2))
    np.fill_diagonal(centred, 0)
    size = np.sqrt(np.mean(centred**2))
    if size < _ROUNDING:
        return 0.0
    return float(np.sum(centred @ centred * centred) / size**3 / math.sqrt(6 * n**3))


def _is_condensed(values: Array, count: int) -> bool:
    matrix = _among_first_points(values, count)
    entries = matrix[np.triu_indices(len(matrix), 1)]
    # Codes that repeat in a cycle, and a column that the table is sorted by, can pass either check.
    if len(np.unique(entries.round(9))) < len(matrix) - 1:
        return False
    if abs(np.corrcoef(entries, np.arange(len(entries)))[0, 1]) > _TREND_CORRELATION:
        return False
    if _has_point_effects(matrix) and not _is_seasonal(values):
        return True
    return _keeps_triangles_against_the_odds(values, count)


def _among_first_points(condensed: Array, count: int, shift: int = 0) -> Array:
    """Return the square matrix of the first points, scaled to at most 1, after moving each entry along."""
    kept = min(count, _POINTS_OF_A_VECTOR)
    i, j = np.triu_indices(kept, 1)
    positions = count * i - i * (i + 1) // 2 + j - i - 1
    entries = condensed[(positions + shift).clip(0, len(condensed) - 1)]
    matrix = np.zeros((kept, kept))
    matrix[i, j] = entries / (entries.max() or 1.0)
    return matrix + matrix.T


def _has_point_effects(matrix: Array) -> bool:
    """Whether some points are further than their neighbours in the list from most of the earlier points.

    This finds distances that are all much alike, and those that need not keep the triangle inequality.
    """
    steps = np.diff(matrix, axis=1)
    is_used = np.triu(np.ones(steps.shape, dtype=bool), 1)
    signs = np.where(np.abs(steps) > _ROUNDING, np.sign(steps), 0.0)
    signs = np.where(is_used, signs - signs[is_used].mean(), 0.0)
    # Each point's sum of signs, squared, is on average the sum of their squares if the point does not matter.
    squares = np.sum(signs**2, axis=0)
    excess = np.sum(signs.sum(axis=0) ** 2 - squares)
    spread = math.sqrt(2 * np.sum(squares**2))
    return bool(excess > _CLEAR_POINT_EFFECTS * spread + _ROUNDING)


def _is_seasonal(values: Array) -> bool:
    """Whether rises and falls repeat after a fixed number of rows, which can mimic the effects of points."""
    signs = np.sign(np.diff(values[:_ROWS_FOR_SEASONS]))
    lags = range(2, min(_LONGEST_SEASON, len(signs) // 2) + 1)
    return any(abs(np.mean(signs[lag:] * signs[:-lag])) > _SEASONAL_CORRELATION for lag in lags)


def _keeps_triangles_against_the_odds(values: Array, count: int) -> bool:
    """Adults' heights and slow series keep the triangle inequality too, even when moved along."""
    if _broken_triangles(_among_first_points(values, count)):
        return False
    shifts = range(1, min(_SHIFTS, count // 2) + 1)
    moved = (_among_first_points(values, count, sign * shift) for shift in shifts for sign in (1, -1))
    return all(_broken_triangles(matrix) >= _LEAST_BROKEN for matrix in moved)


def _broken_triangles(matrix: Array) -> int:
    """Count the violations of the triangle inequality. The entries must be at most 1."""
    detours = matrix[:, :, None] + matrix
    return int(np.count_nonzero(matrix[:, None, :] > detours + _ROUNDING)) // 2
