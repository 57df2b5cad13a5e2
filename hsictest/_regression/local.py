"""Wider regressors for a fit that has missed something: a curve of its own in each group or small cell."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, mid_ranks
from hsictest._kernels.kd_tree import kd_tree_leaves
from hsictest._regression.span import Groups
from hsictest._typing import Array

# The degrees to try in turn within labels.
_DEGREES_IN_GROUPS = (1, 2, 3, 5, 8)
# The cells to try in turn along one number: the degree in each, and its rows.
_CELLS = ((3, 60), (3, 20), (2, 10))
# The local curves may use up this share of all rows, and of any one group's.
_MOST_USED = 0.4
# A power that the lower ones match to this share of its squares adds nothing in that group.
_SPANNED = 1e-6


def wider_groups(numbers: Sequence[Column], labels: Sequence[Column]) -> Iterator[Groups]:
    """Yield ever more flexible fits along these numbers, within these labels."""
    codes = combined_codes(labels)
    if codes is None:
        # On a map such cells pass the check while the edges of districts still show, so none are offered.
        if len(numbers) == 1:
            for degree, rows in _CELLS:
                yield _with_curves(cells(numbers, rows), numbers, degree)
        return
    degrees = _DEGREES_IN_GROUPS if numbers else (0,)
    for degree in degrees:
        n_coefficients = (codes.max() + 1) * len(_monomials(len(numbers), degree))
        if n_coefficients <= _MOST_USED * len(codes):
            yield _with_curves(codes, numbers, degree)


def cells(numbers: Sequence[Column], rows: int) -> Array:
    """Number cells of about so many neighbouring rows."""
    return kd_tree_leaves(np.column_stack([mid_ranks(column.values) for column in numbers]), None, rows)


def _with_curves(codes: Array, numbers: Sequence[Column], degree: int) -> Groups:
    groups = Groups(codes)
    axes = [_to_unit_range(groups, column.values) for column in numbers]
    # A group of four rows may have a slope, although that uses up half of them.
    most_coefficients = np.maximum(np.where(groups.sizes > 3, 2, 0), _MOST_USED * groups.sizes)
    for n_coefficients, factors in enumerate(_monomials(len(numbers), degree), start=2):
        row = np.prod([axes[k] for k in factors], axis=0)
        before = np.bincount(codes, row**2)
        # Twice, as one pass leaves rounding error along the lower powers.
        groups.centre(row)
        groups.centre(row)
        after = np.bincount(codes, row**2)
        is_used = (after > _SPANNED * before) & (n_coefficients <= most_coefficients)
        lengths = np.sqrt(np.where(is_used, after, np.inf))
        groups = Groups(codes, (*groups.curves, row / lengths[codes]))
    return groups


def _monomials(n_numbers: int, degree: int) -> list[tuple[int, ...]]:
    """List the products of up to `degree` numbers, each by its factors."""
    monomials: list[tuple[int, ...]] = []
    for n_factors in range(1, degree + 1):
        monomials += itertools.combinations_with_replacement(range(n_numbers), n_factors)
    return monomials


def _to_unit_range(groups: Groups, values: Array) -> Array:
    """Map each group's values onto [−1, 1], or to 0 if they are all equal."""
    values = values / np.abs(values).max()
    low = np.full(len(groups.sizes), np.inf)
    high = np.full(len(groups.sizes), -np.inf)
    np.minimum.at(low, groups.codes, values)
    np.maximum.at(high, groups.codes, values)
    ranges = np.where(high > low, high - low, np.inf)
    return (2 * values - (low + high)[groups.codes]) / ranges[groups.codes]
