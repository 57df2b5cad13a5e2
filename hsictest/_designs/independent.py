"""Rows that are each one independent draw."""

from dataclasses import dataclass

from hsictest._data.sample import Sample
from hsictest._designs.base import Design, DesignWords
from hsictest._engines.base import AnyMembers
from hsictest._kernels.margins import Margin
from hsictest._nulls.blocks import Blocks
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.tables import RandomTables
from hsictest._statistics.effect_size import effect_sizes
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class IndependentRows(Design):
    def null(self, sample: Sample) -> Permutations:
        return Permutations(sample)

    def blocks(self, sample: Sample, seed: int) -> Blocks:
        return Blocks(self.nobs, seed)

    def random_tables(self, sample: Sample, x: Margin, y: Margin) -> RandomTables:
        return RandomTables(x.counts[None], y.counts[None])

    @property
    def words(self) -> DesignWords:
        for_groups = "pass clusters or strata to a test that takes them, such as hsic_indep_test"
        if self.hints.has_covariates:
            for_groups = "pass the subject, firm or site as clusters, and keep any time among the covariates"
        return DesignWords(
            limits_arrangements=f"{self.nobs} rows",
            for_two_series=(
                f"For repeated measures or sites, {for_groups}. For time series, use hsic_series_test."
            ),
        )

    def effect_sizes(self, sample: Sample, members: AnyMembers, statistics: Array) -> Array:
        return effect_sizes(statistics, members)

    @property
    def compares_leading_members(self) -> bool:
        return False
