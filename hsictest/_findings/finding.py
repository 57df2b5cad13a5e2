"""What a test found. Reports, plots and the R bridge read this, and nothing behind it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from hsictest._findings.columns import ColumnTests
from hsictest._findings.directions import DirectionSeen
from hsictest._findings.evidence import Breakdown
from hsictest._findings.interval import EffectInterval
from hsictest._findings.lags import LagTests
from hsictest._findings.residual_view import ResidualView
from hsictest._findings.scales import Scale
from hsictest._findings.tested_data import TestedData
from hsictest._findings.words import Words
from hsictest._typing import Array, Width
from hsictest._warnings import Caution


@dataclass(frozen=True)
class Member:
    """What one member looks at, and its share of the level."""

    x: Scale
    y: Scale
    weight: float
    #: The kind of dependence that it sees best.
    pattern: str
    #: The factor from the engines' statistic to the data's units.
    unit: float = 1.0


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
    """What not every test has."""

    #: The two sides as they were compared, for the shape and the map.
    data: TestedData | None = None
    #: The tests of single pairs of columns, if the resamples gave them; or else how to run them later.
    columns: ColumnTests | None = None
    test_columns: Callable[[], ColumnTests] | None = None
    #: Why there are none, if there is no way to run them.
    without_columns: str = "This test did not look at single columns."
    #: A sum of columns, or their radius, if it shows clearly more than those columns do singly.
    direction: DirectionSeen | None = None
    interval: EffectInterval | None = None
    lags: LagTests | None = None
    #: The columns of each variable, if the test is not of two sides.
    variables: tuple[tuple[Hashable, ...], ...] | None = None
    #: The evidence by lag or by order. Without it, the plot shows the evidence by kind of dependence.
    breakdown: Breakdown | None = None
    #: A model's residuals, which the plot shows in place of the map.
    residuals: ResidualView | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Finding:
    method: str
    x_names: tuple[Hashable, ...]
    y_names: tuple[Hashable, ...]
    nobs: int
    nobs_dropped: int
    nobs_fixed: int

    pvalue: float
    smallest_pvalue: float
    alpha: float
    effect_size: float
    #: These three have an entry or a column for each member that is shown, and `best` is a position in them.
    members: tuple[Member, ...]
    rows: tuple[PairRow, ...]
    null_distribution: Array
    best: int

    #: How the null distribution was found, in words; and what a report must say if the level is not exact.
    resampling: str
    caveat: str | None
    seed: int
    cautions: tuple[Caution, ...]
    words: Words
    details: Details

    @property
    def reject(self) -> bool:
        return self.pvalue <= self.alpha

    @property
    def statistic(self) -> float:
        return self.rows[self.best].statistic

    @property
    def n_resamples(self) -> int:
        return len(self.null_distribution)

    @property
    def doubts(self) -> tuple[str, ...]:
        """The cause of each caution, as a clause."""
        return tuple(dict.fromkeys(caution.brief for caution in self.cautions if caution.brief))
