"""The covariates as candidate regressors: curves in each, and products of two or three."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._limits import MAX_COVARIATE_COLUMNS, check_covariate_size
from hsictest._regression.corners import CornerFinder
from hsictest._regression.curves import coordinate, highest_degree, polynomials
from hsictest._regression.dictionary import Dictionary, Groups, Span
from hsictest._regression.selection import Selection
from hsictest._regression.steps import StepFinder
from hsictest._typing import Array

# The most columns for the curves, for the products of two covariates, and for those of three.
_CURVE_COLUMNS, _PAIR_COLUMNS, _TRIPLE_COLUMNS = 200, 160, 20
#: So many covariates leave a column for each pair of them.
MOST_INTERACTING = 18
_HIGHEST_PAIR_DEGREE, _MOST_INTERACTING_LEVELS, _MIXED_COLUMNS = 12, 8, 60
# Jumps are looked for beside curves of a low degree, which rises by one with so many rows for each curve.
_SMOOTH_DEGREES, _ROWS_A_DEGREE = (4, 12), 150


@dataclass(frozen=True, eq=False)
class Covariates:
    dictionary: Dictionary
    #: The columns that every fit has: each number as it is, and the labels' indicators.
    linear: list[int]
    #: The span of those alone.
    linear_span: Span
    #: For each number, the columns of its curve.
    curves: list[Array]
    steps: StepFinder
    corners: CornerFinder
    #: For each covariate, its name and a few rows that an effect may change sign along.
    moderators: list[tuple[Hashable, Array]]


def read_covariates(columns: Sequence[Column], groups: Groups | None = None) -> Covariates:
    """By default, `groups` are those of the label with the most levels."""
    nobs = len(columns[0].values)
    varying = [column for column in columns if np.ptp(column.values) > 0]
    # Numbers first, then the labels from the most levels to the fewest.
    varying.sort(key=lambda each: -math.inf if each.is_numeric else -len(np.unique(each.values)))
    numbers = np.array([_standardised(each.values) for each in varying if each.is_numeric]).reshape(-1, nobs)
    labels = [np.unique(each.values, return_inverse=True)[1] for each in varying if not each.is_numeric]
    groups = groups or Groups(labels[0] if labels else np.zeros(nobs, dtype=np.intp))
    crossing = [codes for codes in labels if _crosses(codes, groups)]
    n_indicators = sum(int(codes.max()) for codes in crossing)
    degree = min(highest_degree(nobs), max(2, _CURVE_COLUMNS // max(1, len(numbers))))
    n_pairs = math.comb(len(varying), 2)
    check_covariate_size(
        nobs, len(numbers) + n_indicators, len(numbers) * degree + _PAIR_COLUMNS * (n_pairs > 0)
    )

    dictionary = Dictionary(groups)
    indicators = [_indicators(codes, nobs) for codes in crossing]
    dictionary = dictionary.extended(np.concatenate([numbers, *indicators]))
    linear = Selection(dictionary, np.ones((1, nobs)), range(len(dictionary.products))).chosen
    places, curves = [coordinate(values) for values in numbers], []
    for values, own in zip(numbers, places, strict=True):
        # The line and the square come first, as they are common and the polynomials are in a bent coordinate.
        rows = np.vstack([values, values**2, polynomials(own, min(degree, len(np.unique(values)) - 1))])
        dictionary = dictionary.extended(rows)
        curves.append(dictionary.sequels[-1].columns)
    if len(curves) > 1:
        dictionary = dictionary.with_mixture(curves, _MIXED_COLUMNS)
    smooth = [*linear, *(k for curve in curves for k in curve[: _smooth_degree(nobs // len(curves))])]
    steps = StepFinder(numbers, dictionary.span(Selection(dictionary, np.ones((1, nobs)), smooth).chosen))

    by_degree = [
        [values[None], *polynomials(own, min(_HIGHEST_PAIR_DEGREE, len(np.unique(values)) - 1))[1:, None]]
        for values, own in zip(numbers, places, strict=True)
    ] + [[_indicators(codes, _MOST_INTERACTING_LEVELS - 1)] for codes in labels]
    if 1 < len(varying) <= MOST_INTERACTING:
        most = min(_PAIR_COLUMNS // n_pairs, nobs // 3)
        pairs = [
            list(itertools.islice(_factors(*pair), most)) for pair in itertools.combinations(by_degree, 2)
        ]
        block = np.empty((sum(map(len, pairs)), nobs))
        for row, factors in zip(block, itertools.chain(*pairs), strict=True):
            np.multiply(*factors, out=row)
        dictionary = dictionary.extended(block, list(map(len, pairs)), math.log(n_pairs))
    if 0 < (n_triples := math.comb(len(by_degree), 3)) <= _TRIPLE_COLUMNS:
        block = np.array([a[0][0] * b[0][0] * c[0][0] for a, b, c in itertools.combinations(by_degree, 3)])
        dictionary = dictionary.extended(block, [1] * n_triples, 2 * math.log(n_triples))
    if len(numbers) > 2:
        # A bottleneck: the effect is that of the worst or the best of several.
        for extreme in (numbers.max(axis=0), numbers.min(axis=0)):
            dictionary = dictionary.extended(np.array([extreme, extreme**2]), entry_price=2.0)
    moderators = [polynomials(own, 2) for own in places] + [each[0][:3] for each in by_degree[len(places) :]]
    named = [(column.name, rows) for column, rows in zip(varying, moderators, strict=True)]
    return Covariates(
        dictionary, linear, dictionary.span(linear), curves, steps, CornerFinder(numbers), named
    )


def can_have_groups(columns: Sequence[Column], groups: Groups) -> bool:
    """Whether the covariates stay few enough if every label that crosses these groups needs indicators."""
    count = sum(column.is_numeric for column in columns)
    for column in (column for column in columns if not column.is_numeric):
        if _crosses(column.values, groups):
            count += len(np.unique(column.values)) - 1
    return count <= MAX_COVARIATE_COLUMNS and count + groups.rank <= len(groups.codes) / 2


def _crosses(labels: Array, groups: Groups) -> bool:
    of_group = np.empty(len(groups.sizes), dtype=labels.dtype)
    of_group[groups.codes] = labels
    return bool((of_group[groups.codes] != labels).any())


def _smooth_degree(rows_a_curve: int) -> int:
    lowest, highest = _SMOOTH_DEGREES
    return min(highest, lowest + rows_a_curve // _ROWS_A_DEGREE) if rows_a_curve >= 10 * lowest else 1


def _standardised(values: Array) -> Array:
    scaled = values / np.abs(values).max()
    return (scaled - scaled.mean()) / scaled.std()


def _indicators(codes: Array, most: int) -> Array:
    """Leave out the commonest level, and past `most` the rarest."""
    levels = np.argsort(-np.bincount(codes), kind="stable")[1 : 1 + most]
    return np.equal.outer(levels, codes).astype(float)


def _factors(first: list[Array], second: list[Array]) -> Iterator[tuple[Array, Array]]:
    """Each list has the rows of degree 1, 2, ...; yield pairs of them by rising total degree."""
    for total in range(_HIGHEST_PAIR_DEGREE - 1):
        for own in range(max(0, total - len(second) + 1), min(total + 1, len(first))):
            yield from itertools.product(first[own], second[total - own])
