"""Cut rows into small groups of neighbours: the leaves of a k-d tree."""

import math

import numpy as np

from hsictest._data.ranks import stable_order
from hsictest._typing import Array


def kd_tree_leaves(points: Array, labels: Array | None, most_rows: int) -> Array:
    """Number groups of at most `most_rows` rows with one label, by halving along the widest column.

    The rows must be sorted by label.
    """
    codes = np.zeros(len(points), dtype=np.int64) if labels is None else labels.astype(np.int64)
    sizes = np.bincount(codes)
    ends = np.cumsum(sizes)
    too_large = [np.arange(ends[k] - sizes[k], ends[k]) for k in np.flatnonzero(sizes > most_rows)]
    next_code = len(sizes)
    while too_large:
        lower, upper = _halves(points, too_large.pop(), most_rows)
        codes[upper] = next_code
        next_code += 1
        too_large += [half for half in (lower, upper) if len(half) > most_rows]
    return codes


def _halves(points: Array, rows: Array, most_rows: int) -> tuple[Array, Array]:
    if points.shape[1]:
        own = points[rows]
        widest = own.var(axis=0).argmax()
        rows = rows[stable_order(own[:, widest])]
    # Cut so that the groups come out full and of one size.
    n_groups = math.ceil(len(rows) / most_rows)
    cut = len(rows) * (n_groups // 2) // n_groups
    return rows[:cut], rows[cut:]
