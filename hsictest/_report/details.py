"""What a result keeps for its tables and plots, beyond its public members."""

from dataclasses import dataclass

from hsictest._data.columns import Column
from hsictest._typing import Width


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
    has_strata: bool
    has_clusters: bool
    x_columns: tuple[Column, ...]
    y_columns: tuple[Column, ...]
