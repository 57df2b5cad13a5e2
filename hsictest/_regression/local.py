"""Wider regressors for a fit that has missed something: a curve of its own in each group or small cell."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, mid_ranks
from hsictest._kernels.whole_sides import neighbourhoods
from hsictest._regression.dictionary import Groups
from hsictest._typing import Array

# Within labels: the degrees to try in turn. Along one number: a cell's degree and its rows.
_DEGREES_IN_GROUPS = 1, 2, 3, 5, 8
_CELLS = (3, 60), (3, 20), (2, 10)
# The local curves may use up this share of all rows, and of any one group's.
_MOST_USED = 0.4
# A power that the lower ones match to this share of its squares adds nothing in that group.
_SPANNED = 1e-6


def wider_groups(numbers: Sequence[Column], labels: Sequence[Column]) -> Iterator[Groups]:
    """Yield ever more flexible fits along these numbers, within these labels."""
    codes = combined_codes(labels)
    if codes is None:
        # On a map such cells pass the check while the edges of districts still show, so none are offered.
        for degree, rows in _CELLS if len(numbers) == 1 else ():
            yield _with_curves(cells(numbers, rows), numbers, degree)
        return
    for degree in _DEGREES_IN_GROUPS if numbers else (0,):
        if (codes.max() + 1) * len(_powers(len(numbers), degree)) <= _MOST_USED * len(codes):
            yield _with_curves(codes, numbers, degree)


def cells(numbers: Sequence[Column], rows: int) -> Array:
    """Number cells of about so many neighbouring rows."""
    return neighbourhoods(np.column_stack([mid_ranks(column.values) for column in numbers]), None, rows)


def _with_curves(codes: Array, numbers: Sequence[Column], degree: int) -> Groups:
    groups = Groups(codes)
    axes = [_within_one(groups, column.values) for column in numbers]
    for count, powers in enumerate(_powers(len(numbers), degree), 2):
        row = np.prod([axes[k] for k in powers], axis=0)
        before = np.bincount(codes, row**2)
        # Twice, as one pass leaves rounding error along the lower powers.
        after = np.bincount(codes, groups.centre(groups.centre(row)) ** 2)
        is_used = (after > _SPANNED * before) & (
            count <= np.maximum(2 * (groups.sizes > 3), _MOST_USED * groups.sizes)
        )
        groups = Groups(codes, (*groups.curves, row / np.sqrt(np.where(is_used, after, np.inf))[codes]))
    return groups


def _powers(n_numbers: int, degree: int) -> list[tuple[int, ...]]:
    """List the products of up to `degree` numbers, each by its factors."""
    by_degree = (itertools.combinations_with_replacement(range(n_numbers), k) for k in range(1, degree + 1))
    return list(itertools.chain(*by_degree))


def _within_one(groups: Groups, values: Array) -> Array:
    """Map each group's values onto [−1, 1], or to 0 if they are all equal."""
    values = values / np.abs(values).max()
    low, high = np.full(len(groups.sizes), np.inf), np.full(len(groups.sizes), -np.inf)
    np.minimum.at(low, groups.codes, values)
    np.maximum.at(high, groups.codes, values)
    return (2 * values - (low + high)[groups.codes]) / np.where(high > low, high - low, np.inf)[groups.codes]
