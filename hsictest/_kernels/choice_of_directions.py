"""Which signed sums of a side's columns are looked along.

The choice depends on the correlations within that side alone. Putting the columns in another order, or
turning one over, gives the same sums.
"""

import itertools

import numpy as np

from hsictest._typing import Array

# All the pairs of ten columns.
_MOST_PAIRS = 45
# Up to this many columns, their sum is taken with every choice of signs.
_MOST_COLUMNS_OF_EVERY_SUM = 6
# The index leaves out a column whose loading is below this part of the largest.
_LEAST_LOADING = 0.4
#: Numbers that agree to so many decimals are tied, so that rounding error chooses nothing.
DECIMALS = 7
# Below this gap to the second eigenvalue, rounding error could turn the first component.
_LEAST_GAP = 1e-3


def sums_of_pairs(correlations: Array) -> Array:
    """Return a row of signs for the sum and the difference of each pair, or of the most correlated."""
    first, second = np.triu_indices(len(correlations), 1)
    strengths = np.abs(correlations[first, second]).round(DECIMALS)
    if len(strengths) > _MOST_PAIRS:
        first_left_out = np.partition(strengths, -_MOST_PAIRS - 1)[-_MOST_PAIRS - 1]
        is_kept = strengths > first_left_out
        first = first[is_kept]
        second = second[is_kept]
    alone = np.eye(len(correlations), dtype=int)
    return np.vstack([alone[first] + alone[second], alone[first] - alone[second]])


def sums_of_all(n_columns: int) -> Array:
    """Return a row for each choice of signs. Two columns have theirs as a pair."""
    if not 2 < n_columns <= _MOST_COLUMNS_OF_EVERY_SUM:
        return np.empty((0, n_columns), dtype=int)
    return np.array([(1, *signs) for signs in itertools.product((1, -1), repeat=n_columns - 1)])


def index(correlations: Array) -> Array:
    """Return at most one row: the signs of the first principal component, as a questionnaire is scored."""
    values, vectors = np.linalg.eigh(correlations)
    loadings = vectors[:, -1] / np.abs(vectors[:, -1]).max()
    signs = np.where(np.abs(loadings).round(DECIMALS) >= _LEAST_LOADING, np.sign(loadings), 0).astype(int)
    used = np.flatnonzero(signs)
    if values[-1] - values[-2] < _LEAST_GAP or len(used) < 3:
        return np.empty((0, len(signs)), dtype=int)
    return signs[None] * signs[used[0]]
