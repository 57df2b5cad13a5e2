"""The rearrangements of y that the null hypothesis allows, and how to draw them."""

import itertools
import math

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.vectors.shuffling import KEY_WORDS, shuffle
from hsictest._nulls.base import MANY, Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class Permutations(Null):
    """Units, which are rows or whole clusters, may trade places within their class.

    A class is a stratum; with clusters, all those whose rows are in the same places and the same strata.
    """

    noun = "permutations"

    def __init__(self, sample: Sample) -> None:
        nobs, layout = sample.nobs, sample.layout
        super().__init__(nobs)
        self.nobs, self.sample, self.is_unrestricted = nobs, sample, not layout.is_grouped
        self.x_rows, self.y_rows = np.arange(nobs, dtype=np.int32), sample.pairing
        self.sizes = np.ones(nobs, dtype=np.int32)
        classes = np.zeros(nobs, dtype=np.int64)
        if layout.clusters is not None:
            rows, self.sizes, classes = _clusters_by_class(layout.clusters, layout.cluster_classes)
            self.x_rows = np.argsort(sample.x.order).astype(np.int32)[rows]
            self.y_rows = self.y_rows[self.x_rows]
        elif layout.strata is not None:
            self.x_rows = np.argsort(layout.strata[sample.x.order], kind="stable").astype(np.int32)
            self.y_rows, classes = self.y_rows[self.x_rows], np.sort(layout.strata)
        self.bounds = np.concatenate([[0], 1 + np.flatnonzero(np.diff(classes)), [len(classes)]])
        class_sizes = np.diff(self.bounds)
        self.nobs_fixed = int(self.sizes[self.bounds[:-1]][class_sizes == 1].sum())
        self.count = 1
        # 2⁶⁴ and 20! are both past MANY.
        for size in class_sizes[class_sizes > 1][:64]:
            self.count = min(MANY, self.count * math.factorial(min(int(size), 20)))
        # Draws start from y's sorted order, not the observed one, so they do not depend on the pairing.
        starts = np.cumsum(self.sizes) - self.sizes
        self.unit_of_row = np.repeat(np.arange(len(starts), dtype=np.int32), self.sizes)
        self.within_unit = (np.arange(nobs) - starts[self.unit_of_row]).astype(np.int32)
        self.observed_starts, self.classes = starts, classes
        self.sorted_starts = (
            starts if self.is_unrestricted else starts[np.lexsort([self.y_rows[starts], classes])]
        )

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        keys = generator(seed, stream, skip=first * KEY_WORDS).bit_generator.random_raw((count, KEY_WORDS))
        orders = np.empty((count, len(self.sizes)), dtype=np.int32)
        shuffle(keys, self.bounds, orders)
        return orders if self.is_unrestricted else self._pairings(self.sorted_starts, orders)

    def all_others(self) -> Array:
        orders = np.zeros((1, 0), dtype=np.int32)
        for first, last in itertools.pairwise(self.bounds):
            within = np.array(list(itertools.permutations(range(first, last))), dtype=np.int32)
            orders = np.hstack([np.repeat(orders, len(within), axis=0), np.tile(within, (len(orders), 1))])
        return self._pairings(self.observed_starts, orders[1:])

    def extremes(self) -> Array:
        """Rising, falling, and rare with rare."""
        rising, starts = np.arange(self.nobs), self.observed_starts
        keys = (
            (rising, rising),
            (rising, -rising),
            (self.sample.x.multiplicities, self.sample.y.multiplicities),
        )
        orders = np.empty((len(keys), len(starts)), dtype=np.int32)
        for order, (x_key, y_key) in zip(orders, keys, strict=True):
            x_units, y_units = (
                np.lexsort([np.add.reduceat(key, starts), self.classes])
                for key in (x_key[self.x_rows], y_key[self.y_rows])
            )
            order[x_units] = y_units
        return self._pairings(starts, orders)

    def describe(self, amount: str) -> str:
        layout = self.sample.layout
        units = " of whole clusters" * bool(layout.cluster_columns)
        return super().describe(amount) + units + " within strata" * bool(layout.strata_columns)

    def _pairings(self, starts: Array, orders: Array) -> Array:
        sources = starts[orders]
        if len(starts) < self.nobs:
            sources = sources[:, self.unit_of_row] + self.within_unit
        pairings = np.empty((len(orders), self.nobs), dtype=np.int32)
        pairings[:, self.x_rows] = self.y_rows[sources]
        return pairings


def _clusters_by_class(clusters: Array, classes: Array) -> tuple[Array, Array, Array]:
    """Return the rows, cluster after cluster and class after class, with each cluster's size and class."""
    order = np.argsort(classes, kind="stable")
    return np.lexsort([clusters, classes[clusters]]), np.bincount(clusters)[order], classes[order]
