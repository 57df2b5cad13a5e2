"""Pair each row with its nearest neighbours, in several choices of the covariates."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, mid_ranks
from hsictest._regression.covariates import numbers_and_labels
from hsictest._typing import Array

_NEIGHBOURS = 3
# Neighbours are sought in each pair of up to so many numbers, and within each of up to so many labels.
_MOST_PAIRED = 6
_MOST_LABELS = 4
# In more dimensions than this the search is approximate, which keeps it near n log n.
_EXACT_DIMENSIONS = 3


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Pairs of rows that are close in some numbers, and agree in some labels."""

    numbers: tuple[Column, ...]
    labels: tuple[Column, ...]
    first: Array
    second: Array
    #: With clusters, a code for the two that each pair joins. Pairs with one code are not independent.
    links: Array | None = None

    @property
    def columns(self) -> tuple[Column, ...]:
        return *self.numbers, *self.labels

    @property
    def is_map(self) -> bool:
        return len(self.numbers) == 2 and not self.labels

    def standard_errors(self, terms: Array) -> Array:
        """Return that of each row's sum, for an array with a column for each pair of neighbours."""
        if self.links is not None:
            terms = np.array([np.bincount(self.links, row) for row in terms])
        return np.sqrt(np.einsum("ij,ij->i", terms, terms))


def find_neighbourhoods(covariates: Sequence[Column], clusters: Array | None = None) -> list[Neighbourhood]:
    """Rows of one cluster may be alike for any reason, so they do not count as neighbours."""
    numbers, labels = numbers_and_labels(covariates)
    # Ties are broken at random, so that the order of the rows plays no part.
    jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(covariates[0].values))
    ranks = {column: mid_ranks(column.values) + jitter for column in numbers}
    found = []
    for along, within in dict.fromkeys(_choices(numbers, labels)):
        points = np.column_stack([ranks[column] for column in along] or [jitter])
        first, second = _nearest_pairs(points, combined_codes(within))
        neighbourhood = Neighbourhood(along, within, first, second)
        found.append(neighbourhood if clusters is None else _across(neighbourhood, clusters))
    return [each for each in found if len(each.first)]


def _across(neighbourhood: Neighbourhood, clusters: Array) -> Neighbourhood:
    is_kept = clusters[neighbourhood.first] != clusters[neighbourhood.second]
    first = neighbourhood.first[is_kept]
    second = neighbourhood.second[is_kept]
    lower, higher = np.sort([clusters[first], clusters[second]], axis=0)
    links = np.unique(lower * len(clusters) + higher, return_inverse=True)[1]
    return replace(neighbourhood, first=first, second=second, links=links)


def _choices(
    numbers: tuple[Column, ...], labels: tuple[Column, ...]
) -> Iterator[tuple[tuple[Column, ...], tuple[Column, ...]]]:
    """In many dimensions no row is close to another, so single numbers and pairs are looked at too."""
    for number in numbers:
        yield (number,), ()
        for label in labels[:_MOST_LABELS]:
            yield (number,), (label,)
    # Among many numbers, coordinates usually stand next to each other.
    is_few = len(numbers) <= _MOST_PAIRED
    pairs = itertools.combinations(numbers, 2) if is_few else itertools.pairwise(numbers)
    for pair in pairs:
        yield pair, ()
    if numbers:
        yield numbers, ()
        yield numbers, labels
    for pair in itertools.combinations(labels[:_MOST_LABELS], 2):
        yield (), pair


def _nearest_pairs(points: Array, groups: Array | None) -> tuple[Array, Array]:
    """Return each pair of neighbours within a group once."""
    if groups is None:
        groups = np.zeros(len(points), dtype=np.intp)
    if points.shape[1] == 1:
        first, second = _pairs_on_a_line(points[:, 0], groups)
    else:
        first, second = _pairs_in_space(points, groups)
    is_kept = (first != second) & (groups[first] == groups[second])
    return first[is_kept].astype(np.int32), second[is_kept].astype(np.int32)


def _pairs_on_a_line(values: Array, groups: Array) -> tuple[Array, Array]:
    """Pair each row with the next two."""
    order = np.lexsort([values, groups])
    return np.append(order[:-1], order[:-2]), np.append(order[1:], order[2:])


def _pairs_in_space(points: Array, groups: Array) -> tuple[Array, Array]:
    from scipy.spatial import KDTree

    nobs, dimensions = points.shape
    if groups.any():
        # A further axis sets the groups farther apart than any two of their rows.
        points = np.column_stack([points, 4.0 * nobs * dimensions * groups])
    slack = max(0, dimensions - _EXACT_DIMENSIONS) / 2
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    _, nearest = tree.query(points, min(nobs, _NEIGHBOURS + 1), eps=slack)
    rows = np.arange(nobs)[:, None]
    codes = np.sort(np.minimum(rows, nearest) * nobs + np.maximum(rows, nearest), axis=None)
    is_new = np.diff(codes, prepend=-1) > 0
    return np.divmod(codes[is_new], nobs)
