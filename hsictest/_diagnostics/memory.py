"""Measure how much a side resembles its neighbouring rows, as a time series does.

A plain autocorrelation would also be large in a table that was merely sorted. But sorting leaves near rows
almost exchangeable, whereas in a series the next row is closer than the third next.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hsictest._data.ranks import centred_ranks
from hsictest._data.side import Side
from hsictest._typing import Array

# The chance that an exchangeable side shows memory in its level (z = 2.5), and in its spread (z = 3).
_CHANCE_IN_LEVEL = 0.0062
_CHANCE_IN_SPREAD = 0.0013
# Small tables often list alike things together, so there the autocorrelation must reach one of these too.
_SURE_Z = 4.0
_SURE_AUTOCORRELATION = 0.7
_MOST_ROWS = 20_000
_LONGEST_CYCLE = 24
# Where this share of the rows repeats the date before, they are no single series.
_REPEATED_DATES = 0.1


class Memory(NamedTuple):
    #: The largest autocorrelation that is not due to chance or sorting, and the column that has it.
    strength: float
    column: Hashable


@dataclass(frozen=True, eq=False)
class RowSequence:
    """What the permutations move, in its order: rows within their strata, or clusters within their class."""

    #: The rows that are looked at, and for each the cell within which it is ranked.
    rows: Array
    cells: Array
    #: For each step of the sequence, the run that it belongs to. Only steps of one run are neighbours.
    runs: Array
    #: For each row, its step, if a step is a whole cluster.
    steps: Array | None = None
    is_dated: bool = False
    _found: WeakKeyDictionary[Side, Memory] = field(default_factory=WeakKeyDictionary)

    @classmethod
    def of_rows(cls, cells: Array, times: Array | None) -> "RowSequence":
        rows = np.argsort(cells, kind="stable")
        is_dated = False
        if times is not None:
            by_time = np.lexsort([times, cells])
            is_dated = bool(np.mean(np.diff(times[by_time]) == 0) < _REPEATED_DATES)
            if is_dated:
                rows = by_time
        rows = rows[:_MOST_ROWS]
        return cls(rows, cells[rows], runs=cells[rows], is_dated=is_dated)

    @classmethod
    def of_clusters(cls, cells: Array, clusters: Array, classes: Array) -> "RowSequence":
        first_rows = np.unique(clusters, return_index=True)[1]
        order = np.lexsort([first_rows, classes])
        return cls(np.arange(len(cells)), cells, runs=classes[order], steps=np.argsort(order)[clusters])

    @property
    def step_name(self) -> str:
        return "row" if self.steps is None else "cluster"

    def memory(self, side: Side) -> Memory:
        if side not in self._found:
            strengths = [self._strength(column.values, len(side.columns)) for column in side.columns]
            self._found[side] = Memory(max(strengths), side.names[int(np.argmax(strengths))])
        return self._found[side]

    def _strength(self, values: Array, n_columns: int) -> float:
        ranks = centred_ranks(values[self.rows], self.cells)
        if self.steps is not None:
            ranks = centred_ranks(np.bincount(self.steps, ranks).round(9), self.runs)
        has_next = self.runs[1:] == self.runs[:-1]
        if not self.is_dated and _is_sorted(ranks, has_next):
            return 0.0
        at_lag_one = self._at_lag_one(ranks, has_next, _CHANCE_IN_LEVEL / n_columns)
        if not at_lag_one:
            # The spread shows calm and wild spells, and a series that swings from high to low.
            at_lag_one = self._at_lag_one(np.abs(ranks), has_next, _CHANCE_IN_SPREAD / n_columns)
        if self.is_dated and has_next.all():
            return max(at_lag_one, _at_longer_lags(ranks, n_columns))
        return at_lag_one

    def _at_lag_one(self, values: Array, has_next: Array, chance: float) -> float:
        run_means = np.bincount(self.runs, values) / np.bincount(self.runs).clip(1)
        centred = values - run_means[self.runs]
        products = centred[1:] * centred[:-1]
        autocorrelation = np.sum(products[has_next]) / max(np.sum(centred**2), 1e-9)
        root_n = math.sqrt(len(centred))
        threshold = NormalDist().inv_cdf(1 - chance)
        if self.is_dated:
            # A date index settles that the order is one of time, so the autocorrelation can be trusted.
            is_real = autocorrelation * root_n > threshold
        else:
            is_large = autocorrelation > min(_SURE_AUTOCORRELATION, _SURE_Z / root_n)
            is_real = is_large and self._nearness(centred) > threshold
        return float(autocorrelation) if is_real else 0.0

    def _nearness(self, values: Array) -> float:
        """Return a sign test's z for the next value being closer than the third next."""
        to_next = np.abs(values[1:-2] - values[:-3])
        to_third = np.abs(values[3:] - values[:-3])
        is_one_run = self.runs[3:] == self.runs[:-3]
        signs = np.sign((to_third - to_next).round(9))[is_one_run]
        return float(signs.sum() / math.sqrt(max(1.0, np.abs(signs).sum())))


def _at_longer_lags(ranks: Array, n_columns: int) -> float:
    """Measure the autocorrelation at longer lags, as a week gives to daily data; 0 if it is chance.

    A cycle comes back at every multiple of its length, and each one adds to the harm.
    """
    lags = range(2, min(_LONGEST_CYCLE, len(ranks) // 3) + 1)
    autocorrelations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) / max(ranks @ ranks, 1e-9)
    largest = float(autocorrelations.max(initial=0.0))
    threshold = NormalDist().inv_cdf(1 - _CHANCE_IN_SPREAD / (n_columns * _LONGEST_CYCLE))
    if largest * math.sqrt(len(ranks)) <= threshold:
        return 0.0
    beyond_chance = float(autocorrelations @ autocorrelations) - len(lags) / len(ranks)
    return math.sqrt(max(largest**2, beyond_chance))


def _is_sorted(ranks: Array, has_next: Array) -> bool:
    """Whether the values run one way in long stretches, or are a few groups that each come in one piece."""
    changes = np.diff(ranks)[has_next]
    n_changes = np.count_nonzero(changes)
    # Sorting by another key first leaves a few long steps back.
    for back in (-changes[changes < 0], changes[changes > 0]):
        if len(back) <= min(len(ranks) / 20, n_changes / 4) and (back > 0.25).all():
            return True
    pieces = 1 + n_changes
    return bool(2 * pieces <= len(ranks) and pieces == len(np.unique(ranks)))
