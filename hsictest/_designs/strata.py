"""Rows that are independent draws within each of several groups, which may differ in any way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, cross_table
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._designs.base import Design, DesignWords
from hsictest._kernels.margins import Margin
from hsictest._naming import quoted
from hsictest._nulls.blocks import N_BLOCKS, Blocks
from hsictest._nulls.permutations import Permutations, Units
from hsictest._nulls.tables import RandomTables
from hsictest._typing import Array
from hsictest._warnings import Caution, UnreachableAlphaWarning

# Rows that fill no block are no evidence, so blocks serve only where those are at most this share.
_MOST_LEFT_OVER = 0.01
# Drawing one cell of a table takes about as long as permuting so many rows.
_ROWS_A_CELL = 4
STRATA_WORDS = DesignWords(
    scope=" within strata",
    where_seen=" within strata",
    left_out_of_effect=("differences between strata",),
    map_remarks=("within groups",),
    fixed_rows_label="Rows not movable",
    limits_arrangements="The strata or clusters",
    for_more_arrangements="Use larger strata, or more clusters of equal size",
    for_more_outcomes="Use more rows, or larger groups",
    for_two_series="Strata and clusters do not repair that; test each series with hsic_series_test.",
)


@dataclass(frozen=True, eq=False)
class Strata(Design):
    #: Each combination of their labels is a stratum.
    labels: tuple[Column, ...]

    def null(self, sample: Sample) -> Permutations:
        strata = self.cells.codes
        x_rows = np.argsort(strata[sample.x.order], kind="stable").astype(np.int32)
        sizes = np.ones(self.nobs, dtype=np.int32)
        return Permutations(sample, Units(x_rows, sizes, np.sort(strata), " within strata"))

    def blocks(self, sample: Sample, seed: int) -> Blocks | None:
        strata = self.cells.codes
        if np.sum(np.bincount(strata) % N_BLOCKS) > _MOST_LEFT_OVER * self.nobs:
            return None
        return Blocks(self.nobs, seed, strata[sample.x.order], self.words.scope)

    def random_tables(self, sample: Sample, x: Margin, y: Margin) -> RandomTables | None:
        strata = self.cells.codes
        n_cells = (strata.max() + 1) * len(x.counts) * len(y.counts)
        if _ROWS_A_CELL * n_cells > self.nobs:
            return None
        x_counts = cross_table(strata[sample.x.order], x.values_of_rows)
        y_counts = cross_table(strata[sample.y.order], y.values_of_rows)
        return RandomTables(x_counts, y_counts, self.words.scope)

    @property
    def words(self) -> DesignWords:
        return STRATA_WORDS

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.labels

    def take(self, rows: Array) -> "Strata":
        return replace(super().take(rows), labels=tuple(column.take(rows) for column in self.labels))

    @cached_property
    def cells(self) -> Cells:
        codes = combined_codes(self.labels)
        assert codes is not None
        return Cells(codes)

    def why_nothing_changes(self, side: Side, never: str) -> Caution | None:
        advice = "To compare whole groups with each other, pass them as clusters in place of strata."
        return constant_within_strata(side, self.cells.codes, never, advice)

    def about_fixed_rows(self, nobs_fixed: int) -> str | None:
        if 2 * nobs_fixed <= self.nobs:
            return None
        alone = (
            f"{nobs_fixed:,} of the {self.nobs:,} rows are alone in their group, and add nothing to the test."
        )
        if self.conditions_on_given:
            return alone
        return (
            f"{alone} To allow for a number such as age or income, pass it as given, in place of strata, to "
            "hsic_conditional_test or hsic_screen."
        )


@dataclass(frozen=True, eq=False)
class GivenLabels(Strata):
    """Covariates that are all labels. Permuting within their combinations makes a conditional test exact."""

    conditions_on_given = True

    def why_nothing_changes(self, side: Side, never: str) -> Caution | None:
        if not side.is_constant_within(self.cells.codes):
            return None
        return Caution(
            UnreachableAlphaWarning,
            f"The covariates determine {quoted(side.names)}: given them it is constant, so {never}. Leave "
            "out the covariate that fixes it. To compare whole groups with each other, pass them as clusters "
            "to hsic_indep_test.",
            "the covariates determine one side",
        )


def constant_within_strata(side: Side, strata: Array, never: str, advice: str) -> Caution | None:
    if not side.is_constant_within(strata):
        return None
    return Caution(
        UnreachableAlphaWarning,
        f"{quoted(side.names)}: constant within each stratum, so permuting there changes nothing and "
        f"{never}. {advice}",
        "one side is constant within each stratum",
    )
