"""The rearrangements of y that the null hypothesis allows, and how to draw them."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.vectors.shuffling import KEY_WORDS, shuffle
from hsictest._nulls.base import MANY, Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class Units(NamedTuple):
    """What a permutation moves: single rows, or runs of them. A unit trades places only within its class."""

    #: Positions among x's sorted rows, unit after unit and class after class.
    x_rows: Array
    #: For each unit, its number of rows and its class.
    sizes: Array
    classes: Array
    #: Follows "permutations" in a report.
    in_words: str = ""


class Permutations(Null):
    noun = "permutations"

    def __init__(self, sample: Sample, units: Units | None = None) -> None:
        """By default, any row may take the place of any other."""
        super().__init__(sample.nobs)
        self.sample = sample
        self.is_unrestricted = units is None
        self.units = units or _single_rows(sample.nobs)
        x_rows, sizes, classes, _ = self.units
        self.y_rows = sample.pairing if units is None else sample.pairing[x_rows]

        #: The first unit of each class, and the end of the last.
        self.bounds = np.concatenate([[0], 1 + np.flatnonzero(np.diff(classes)), [len(classes)]])
        class_sizes = np.diff(self.bounds)
        lone_units = self.bounds[:-1][class_sizes == 1]
        self.nobs_fixed = int(sizes[lone_units].sum())
        self.count = _arrangements(class_sizes)

        starts = np.cumsum(sizes) - sizes
        self.unit_of_row = np.repeat(np.arange(len(starts), dtype=np.int32), sizes)
        self.within_unit = (np.arange(sample.nobs) - starts[self.unit_of_row]).astype(np.int32)
        self.observed_starts = starts
        # Draws start from y's sorted order, not the observed one, so they do not depend on the pairing.
        if units is None:
            self.sorted_starts = starts
        else:
            self.sorted_starts = starts[np.lexsort([self.y_rows[starts], classes])]

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        orders = random_orders(seed, stream, first, count, self.bounds)
        return orders if self.is_unrestricted else self._pairings(self.sorted_starts, orders)

    def all_others(self) -> Array:
        orders = np.zeros((1, 0), dtype=np.int32)
        for first, end in itertools.pairwise(self.bounds):
            of_class = np.array(list(itertools.permutations(range(first, end))), dtype=np.int32)
            # Every order so far goes with every order of this class.
            so_far = np.repeat(orders, len(of_class), axis=0)
            orders = np.hstack([so_far, np.tile(of_class, (len(orders), 1))])
        # The first order leaves every unit in its place.
        return self._pairings(self.observed_starts, orders[1:])

    def extremes(self) -> Array:
        """Rising, falling, and rare with rare."""
        rising = np.arange(self.sample.nobs)
        keys = (
            (rising, rising),
            (rising, -rising),
            (self.sample.x.multiplicities, self.sample.y.multiplicities),
        )
        orders = np.empty((len(keys), len(self.units.sizes)), dtype=np.int32)
        for order, (x_key, y_key) in zip(orders, keys, strict=True):
            x_units = self._units_by(x_key[self.units.x_rows])
            y_units = self._units_by(y_key[self.y_rows])
            order[x_units] = y_units
        return self._pairings(self.observed_starts, orders)

    def describe(self, amount: str) -> str:
        return super().describe(amount) + self.units.in_words

    def _units_by(self, key: Array) -> Array:
        """Sort the units of each class by the sum of a key over their rows."""
        return np.lexsort([np.add.reduceat(key, self.observed_starts), self.units.classes])

    def _pairings(self, starts: Array, orders: Array) -> Array:
        """Turn orders of the units into pairings of the rows."""
        sources = starts[orders]
        if len(starts) < self.sample.nobs:
            sources = sources[:, self.unit_of_row] + self.within_unit
        pairings = np.empty((len(orders), self.sample.nobs), dtype=np.int32)
        pairings[:, self.units.x_rows] = self.y_rows[sources]
        return pairings


def random_orders(seed: int, stream: Stream, first: int, count: int, bounds: Array) -> Array:
    """Return `count` draws from number `first` on. Each shuffles the units between consecutive bounds."""
    rng = generator(seed, stream, skip=first * KEY_WORDS)
    keys = rng.bit_generator.random_raw((count, KEY_WORDS))
    orders = np.empty((count, bounds[-1]), dtype=np.int32)
    shuffle(keys, bounds, orders)
    return orders


def _single_rows(nobs: int) -> Units:
    return Units(
        x_rows=np.arange(nobs, dtype=np.int32),
        sizes=np.ones(nobs, dtype=np.int32),
        classes=np.zeros(nobs, dtype=np.int64),
    )


def _arrangements(class_sizes: Array) -> int:
    count = 1
    # 2⁶⁴ and 20! are both past MANY.
    for size in class_sizes[class_sizes > 1][:64]:
        count = min(MANY, count * math.factorial(min(int(size), 20)))
    return count
