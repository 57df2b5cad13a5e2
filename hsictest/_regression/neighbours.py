"""Check a fit by neighbours: what it has missed is shared by rows that are close in the covariates.

A link between x and y stays within a row, and leaves the residuals of neighbouring rows unrelated.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, mid_ranks
from hsictest._regression.dictionary import Span
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

_NEIGHBOURS = 3
# Neighbours are sought in each pair of up to so many numbers, and within each of up to so many labels.
_MOST_PAIRED, _MOST_LABELS = 6, 4
# In more dimensions than this the search is approximate, which keeps it near n log n.
_EXACT_DIMENSIONS = 3
# The chances that the two checks fire although the fit has missed nothing.
_CHANCE, _CHANCE_OF_LINK = 0.03, 0.025
# Each side by itself must show the misfit by this many standard errors.
_ON_EACH_SIDE = 1.2
# So many pairs of neighbours serve to find the correlation that the fit itself causes.
_EDGES_FOR_BIAS = 1_000


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Pairs of rows that are close in some numbers, and agree in some labels."""

    numbers: tuple[Column, ...]
    labels: tuple[Column, ...]
    first: Array
    second: Array

    @property
    def columns(self) -> tuple[Column, ...]:
        return *self.numbers, *self.labels


@dataclass(frozen=True)
class Misfit:
    """What the residuals of both sides share with their neighbours' residuals."""

    neighbourhood: Neighbourhood
    #: In standard errors, and whether that is beyond chance.
    score: float
    is_significant: bool
    #: Between neighbours.
    correlation: float
    #: What the fit itself adds to the product of two neighbours' residuals, on average.
    bias: float


def find_neighbourhoods(covariates: Sequence[Column]) -> list[Neighbourhood]:
    varying = [column for column in covariates if np.ptp(column.values) > 0]
    numbers = tuple(column for column in varying if column.is_numeric)
    labels = [column for column in varying if not column.is_numeric]
    labels.sort(key=lambda column: -len(np.unique(column.values)))
    # Ties are broken at random, so that the order of the rows plays no part.
    jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(covariates[0].values))
    ranks = {column: mid_ranks(column.values) + jitter for column in numbers}
    found = []
    for along, within in dict.fromkeys(_choices(numbers, tuple(labels))):
        points = np.column_stack([ranks[column] for column in along] or [jitter])
        first, second = _nearest_pairs(points, combined_codes(within))
        if len(first):
            found.append(Neighbourhood(along, within, first, second))
    return found


def shared_misfits(neighbourhoods: Sequence[Neighbourhood], x: Array, y: Array, span: Span) -> list[Misfit]:
    """Judge each neighbourhood, the worst first. `x` and `y` have a row for each feature, less `span`."""
    x, y = (rows[rows.any(axis=1)] for rows in (x, y))
    if not (len(x) and len(y) and neighbourhoods):
        return []
    x, y = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (x, y))
    threshold = NormalDist().inv_cdf(1 - _CHANCE / (len(neighbourhoods) * max(len(x), len(y))))
    misfits = [_judge(each, x, y, span, threshold) for each in neighbourhoods]
    return sorted(misfits, key=lambda misfit: -round(misfit.score, 6))


def link_between_neighbours(judged: Sequence[Misfit], x: Array, y: Array) -> Misfit | None:
    """Ask whether one row's x goes with its neighbours' y as it does with its own. Both have variance 1.

    Choosing regressors hides part of each side's own misfit, so this sees some that the check above misses.
    """
    found = []
    for misfit in judged:
        first, second = misfit.neighbourhood.first, misfit.neighbourhood.second
        excess = (x[first] * y[second] + x[second] * y[first]) / 2 - misfit.bias * (x @ y)
        score = float(excess.sum() / max(float(np.linalg.norm(excess)), 1e-9))
        if score > NormalDist().inv_cdf(1 - _CHANCE_OF_LINK / len(judged)):
            found.append(replace(misfit, score=score, is_significant=True, correlation=float(excess.mean())))
    return max(found, key=lambda misfit: round(misfit.score, 6), default=None)


def _bias(neighbourhood: Neighbourhood, span: Span) -> float:
    """A fit makes the residuals of neighbours correlate negatively, by their entry in the hat matrix."""
    first, second = neighbourhood.first, neighbourhood.second
    few = slice(None, None, math.ceil(len(first) / _EDGES_FOR_BIAS))
    return -float(span.hat_entries(first[few], second[few]).mean() / span.freedom.sum())


def _judge(neighbourhood: Neighbourhood, x: Array, y: Array, span: Span, threshold: float) -> Misfit:
    first, second = neighbourhood.first, neighbourhood.second
    bias = _bias(neighbourhood, span)

    def moran(rows: Array) -> tuple[Array, Array]:
        """Return each row's correlation between neighbours, and its score. The rows have length 1."""
        excess = rows[:, first] * rows[:, second] - bias
        errors = np.sqrt(np.einsum("ij,ij->i", excess, excess)).clip(1e-9 / rows.shape[1])
        return excess.mean(axis=1) * rows.shape[1], excess.sum(axis=1) / errors

    (x_correlations, x_scores), (y_correlations, y_scores) = moran(x), moran(y)
    a, b = first_largest(x_scores), first_largest(y_scores)
    if min(x_scores[a], y_scores[b]) < _ON_EACH_SIDE:
        return Misfit(neighbourhood, float(min(x_scores[a], y_scores[b])), False, 0.0, bias)
    # A misfit that both sides share is clearest in their sum.
    both = x[a] + math.copysign(1, x[a] @ y[b]) * y[b]
    score = float(moran(both[None] / np.linalg.norm(both))[1][0])
    correlation = math.sqrt(x_correlations[a] * y_correlations[b])
    return Misfit(neighbourhood, score, score > threshold, correlation, bias)


def _choices(
    numbers: tuple[Column, ...], labels: tuple[Column, ...]
) -> Iterator[tuple[tuple[Column, ...], tuple[Column, ...]]]:
    """In many dimensions no row is close to another, so single numbers and pairs are looked at too."""
    for number in numbers:
        yield (number,), ()
        for label in labels[:_MOST_LABELS]:
            yield (number,), (label,)
    # Coordinates usually stand next to each other.
    is_few = len(numbers) <= _MOST_PAIRED
    for pair in itertools.combinations(numbers, 2) if is_few else itertools.pairwise(numbers):
        yield pair, ()
    if numbers:
        yield numbers, ()
        yield numbers, labels
    for pair in itertools.combinations(labels[:_MOST_LABELS], 2):
        yield (), pair


def _nearest_pairs(points: Array, groups: Array | None) -> tuple[Array, Array]:
    """Return each pair of neighbours once."""
    nobs, dimensions = points.shape
    groups = np.zeros(nobs, dtype=np.intp) if groups is None else groups
    if dimensions == 1:
        order = np.lexsort([points[:, 0], groups])
        first, second = np.append(order[:-1], order[:-2]), np.append(order[1:], order[2:])
    else:
        from scipy.spatial import KDTree

        apart = np.column_stack([points, 4.0 * nobs * dimensions * groups]) if groups.any() else points
        slack = max(0, dimensions - _EXACT_DIMENSIONS) / 2
        nearest = KDTree(apart, balanced_tree=False, compact_nodes=False).query(
            apart, min(nobs, _NEIGHBOURS + 1), eps=slack
        )[1]
        rows = np.arange(nobs)[:, None]
        pairs = np.sort(np.minimum(rows, nearest) * nobs + np.maximum(rows, nearest), axis=None)
        first, second = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], nobs)
    is_kept = (first != second) & (groups[first] == groups[second])
    return first[is_kept].astype(np.int32), second[is_kept].astype(np.int32)
