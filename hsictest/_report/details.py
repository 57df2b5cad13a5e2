"""What a result keeps for its tables and plots, beyond its public members."""

from dataclasses import dataclass
from functools import cached_property

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._report.description import describe
from hsictest._typing import Width
from hsictest._warnings import Caution


@dataclass(frozen=True)
class PairRow:
    """One row of `TestResult.summary_frame`."""

    bandwidth_x: Width
    bandwidth_y: Width
    weight: float
    statistic: float
    pvalue: float
    corrected_level: float
    critical_value: float
    pattern: str


@dataclass(frozen=True)
class Details:
    pairs: tuple[PairRow, ...]
    best: int
    #: How the null distribution was found: a plural, such as "permutations", or an approximation's name.
    null_kind: str
    n_correction: int
    smallest_pvalue: float
    stopped_early: bool
    layout: Layout
    cautions: tuple[Caution, ...]
    x_columns: tuple[Column, ...]
    y_columns: tuple[Column, ...]

    @property
    def has_strata(self) -> bool:
        return bool(self.layout.strata_columns)

    @property
    def has_clusters(self) -> bool:
        return bool(self.layout.cluster_columns)

    @cached_property
    def description(self) -> str:
        return describe(self.x_columns, self.y_columns, self.layout)
