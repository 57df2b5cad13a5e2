"""Clusters of any sizes, in a test that takes covariates out by regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._designs.base import DesignWords
from hsictest._designs.clusters import Clusters
from hsictest._diagnostics.clusters import crossed_into_single_rows
from hsictest._engines.base import AnyMembers
from hsictest._naming import names
from hsictest._statistics.effect_size import effect_sizes
from hsictest._typing import Array
from hsictest._warnings import Caution


@dataclass(frozen=True, eq=False)
class Panel(Clusters):
    """No cluster trades places with another, so neither their sizes nor the order of their rows matter."""

    @property
    def words(self) -> DesignWords:
        named = names([column.name for column in self.labels])
        return DesignWords(facts=(("Clusters", f"{self.clusters.max() + 1:,}, by {named}"),))

    @cached_property
    def cells(self) -> Cells:
        return Cells(np.zeros(self.nobs, dtype=np.int64), weights=np.ones(self.nobs), units=self.clusters)

    def effect_sizes(self, sample: Sample, members: AnyMembers, statistics: Array) -> Array:
        return effect_sizes(statistics, members)

    @property
    def compares_leading_members(self) -> bool:
        return False

    def cautions(self, sides: Sequence[Side], subject: str = "both sides") -> list[Caution]:
        is_each_row_alone = self.clusters.max() + 1 == self.nobs
        if len(self.labels) > 1 and is_each_row_alone:
            return [crossed_into_single_rows([column.name for column in self.labels])]
        return []
