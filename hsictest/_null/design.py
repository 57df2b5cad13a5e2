"""The rearrangements of y that the null hypothesis allows, and how to draw them."""

import itertools
import math
from collections.abc import Hashable

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.shuffling import KEY_WORDS, shuffle
from hsictest._null.seeds import Stream, generator
from hsictest._typing import Array

#: A count of rearrangements past which the exact number is of no interest.
MANY = 10**18


class Design:
    """Units, which are rows or whole clusters, may trade places within their class.

    A class is a stratum; with clusters, all clusters of one size whose rows run through the same strata.
    """

    noun = "permutations"

    def __init__(self, sample: Sample) -> None:
        nobs = self.nobs = sample.nobs
        self.restricted = sample.strata is not None or sample.clusters is not None
        self.x_rows, self.y_rows = np.arange(nobs, dtype=np.int32), sample.pairing
        self.sizes = np.ones(nobs, dtype=np.int32)
        classes = np.zeros(nobs, dtype=np.int64)
        if sample.clusters is not None:
            rows, self.sizes, classes = _clusters_by_class(sample.clusters, sample.strata)
            self.x_rows = np.argsort(sample.x.order).astype(np.int32)[rows]
            self.y_rows = self.y_rows[self.x_rows]
        elif sample.strata is not None:
            self.x_rows = np.argsort(sample.strata[sample.x.order], kind="stable").astype(np.int32)
            self.y_rows, classes = self.y_rows[self.x_rows], np.sort(sample.strata)
        self.bounds = np.concatenate([[0], 1 + np.flatnonzero(np.diff(classes)), [len(classes)]])
        class_sizes = np.diff(self.bounds)
        self.nobs_fixed = int(self.sizes[self.bounds[:-1]][class_sizes == 1].sum())
        self.count = 1
        for size in class_sizes[class_sizes > 1][:64]:
            self.count = min(MANY, self.count * math.factorial(min(int(size), 20)))
        # Draws start from y's sorted order, not the observed one, so they do not depend on the pairing.
        starts = np.cumsum(self.sizes) - self.sizes
        self.unit_of_row = np.repeat(np.arange(len(starts), dtype=np.int32), self.sizes)
        self.within_unit = (np.arange(nobs) - starts[self.unit_of_row]).astype(np.int32)
        self.observed_starts = starts
        self.sorted_starts = starts[np.lexsort([self.y_rows[starts], classes])] if self.restricted else starts

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        """Return permutations `first` onward of a stream; each uses a fixed stretch of it."""
        keys = generator(seed, stream, skip=first * KEY_WORDS).bit_generator.random_raw((count, KEY_WORDS))
        orders = np.empty((count, len(self.sizes)), dtype=np.int32)
        shuffle(keys, self.bounds, orders)
        return self._pairings(self.sorted_starts, orders) if self.restricted else orders

    def all_others(self) -> Array:
        """Return every rearrangement but the observed one."""
        orders = np.zeros((1, 0), dtype=np.int32)
        for first, last in itertools.pairwise(self.bounds):
            within = np.array(list(itertools.permutations(range(first, last))), dtype=np.int32)
            orders = np.hstack([np.repeat(orders, len(within), axis=0), np.tile(within, (len(orders), 1))])
        return self._pairings(self.observed_starts, orders[1:])

    def _pairings(self, starts: Array, orders: Array) -> Array:
        sources = starts[orders]
        if len(starts) < self.nobs:
            sources = sources[:, self.unit_of_row] + self.within_unit
        pairings = np.empty((len(orders), self.nobs), dtype=np.int32)
        pairings[:, self.x_rows] = self.y_rows[sources]
        return pairings


def _clusters_by_class(clusters: Array, strata: Array | None) -> tuple[Array, Array, Array]:
    """Return the rows, cluster after cluster and class after class, with each cluster's size and class."""
    sizes = np.bincount(clusters)
    classes = sizes
    if strata is not None:
        patterns = np.split(strata[np.argsort(clusters, kind="stable")], np.cumsum(sizes)[:-1])
        seen: dict[Hashable, int] = {}
        classes = np.array([seen.setdefault(pattern.tobytes(), len(seen)) for pattern in patterns])
    order = np.argsort(classes, kind="stable")
    return np.lexsort([clusters, classes[clusters]]), sizes[order], classes[order]
