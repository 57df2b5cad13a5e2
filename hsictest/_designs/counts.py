"""Rows that each stand for several independent observations, as in a table of counts."""

import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._designs.base import Design, DesignWords
from hsictest._engines.base import AnyMembers
from hsictest._kernels.binned import MOST_BINS
from hsictest._nulls.tables import RandomTables
from hsictest._statistics.effect_size import effect_sizes, effects_within_counted_strata
from hsictest._typing import Array
from hsictest._warnings import Caution

# The rows themselves are repeated and permuted up to this total, or this many for each row of the table.
_FEW_IN_ALL = 5_000
_FEW_A_ROW = 10
# Beyond that, only where it is quicker than drawing tables: with so many for each cell of the table,
_FEW_A_CELL = 16
# up to these totals, for one column a side and for several.
_MOST_REPEATED = 2_000_000
_MOST_REPEATED_OF_SEVERAL = 100_000


@dataclass(frozen=True, eq=False)
class Counts(Design):
    counts: Column
    #: The design of the observations: independent, or in strata.
    within: Design

    def null(self, sample: Sample) -> RandomTables:
        """Its tables have a row and a column for each distinct row of x and of y."""
        x_counts, y_counts = (self._by_stratum(side) for side in sample.sides)
        return RandomTables(x_counts, y_counts, self.within.words.scope if self.within.columns else "")

    @property
    def conditions_on_given(self) -> bool:  # type: ignore[override]
        return self.within.conditions_on_given

    @property
    def words(self) -> DesignWords:
        facts = (("Frequency weights", str(self.counts.name)),)
        return replace(self.within.words, facts=facts, rows="Observations", limits_arrangements="The counts")

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.counts, *self.within.columns

    @property
    def weights(self) -> Array:
        return np.nan_to_num(self.counts.values, nan=1).astype(np.int64)

    def take(self, rows: Array) -> "Counts":
        return replace(super().take(rows), counts=self.counts.take(rows), within=self.within.take(rows))

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.within.cells.codes, weights=self.weights)

    def effect_sizes(self, sample: Sample, members: AnyMembers, statistics: Array) -> Array:
        kernels: Any = members
        if self.within.columns:
            return effects_within_counted_strata(sample, kernels, self.cells)
        return effect_sizes(statistics, members)

    @property
    def compares_leading_members(self) -> bool:
        return self.within.compares_leading_members

    def why_nothing_changes(self, side: Side, never: str) -> Caution | None:
        return self.within.why_nothing_changes(side, never)

    def n_cells(self, sample: Sample, most_values: int = sys.maxsize) -> int:
        """Count the cells that a random table fills, over all strata."""
        strata = self.within.cells.codes
        n_values = []
        for side in sample.sides:
            distinct = side.distinct
            pairs = np.unique(strata[side.order] * (distinct[-1] + 1) + distinct)
            n_values.append(np.bincount(pairs // (distinct[-1] + 1)).clip(max=most_values))
        return int(n_values[0] @ n_values[1])

    def are_worth_repeating(self, sample: Sample) -> bool:
        if sample.nobs <= max(_FEW_IN_ALL, _FEW_A_ROW * self.nobs):
            return True
        if sample.n_column_pairs > 1:
            return sample.nobs <= min(_FEW_A_CELL * self.n_cells(sample), _MOST_REPEATED_OF_SEVERAL)
        return sample.nobs <= min(_FEW_A_CELL * self.n_cells(sample, MOST_BINS), _MOST_REPEATED)

    def repeated(self) -> tuple[Array, Design]:
        """Return each row's number as often as it was counted, and the design of those rows."""
        rows = np.repeat(np.arange(self.nobs), self.weights)
        return rows, replace(self.within.take(rows), hints=Hints(has_order=False))

    def _by_stratum(self, side: Side) -> Array:
        strata = self.within.cells.codes
        distinct = side.distinct
        counts = np.zeros((strata.max() + 1, distinct[-1] + 1), dtype=np.int64)
        np.add.at(counts, (strata[side.order], distinct), self.weights[side.order])
        return counts
