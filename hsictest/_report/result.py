"""The result of every test."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._findings.finding import Finding
from hsictest._findings.interval import WITHOUT_INTERVAL, NoIntervalError
from hsictest._report.plots.result import plot_result
from hsictest._report.tables import formats, frames
from hsictest._report.tables.sheet import sheet
from hsictest._report.words import escaping, wording
from hsictest._typing import Array, Width

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hsictest._report.tables.summary import TestSummary

SCALAR_MEMBERS = (
    "statistic",
    "pvalue",
    "reject",
    "alpha",
    "effect_size",
    "nobs",
    "nobs_dropped",
    "nobs_fixed",
    "method",
    "n_resamples",
    "seed",
)


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of a test of independence. It unpacks and indexes as ``(statistic, pvalue)``.

    The tests make these; do not construct one yourself.

    Attributes
    ----------
    statistic : float
        The unbiased HSIC, with kernels of height 1, at the most significant bandwidth pair. For the
        time-shift test, a squared distance correlation.
    pvalue : float
        Never 0 and never NaN.
    alpha : float
        The level at which `reject` is decided.
    effect_size : float
        The statistic on the correlation scale: near 0 under independence, and at most 1. A straight
        line scores up to about r², and a noiseless wave can score less than a noisy line. It is taken at
        the most significant pair, so it is biased upward where the evidence is weak.
    bandwidth : tuple
        That pair, ``(for_x, for_y)``. Each is a number, one number per column, ``"spread"``, or None for
        labels. After a rank transform the numbers are in ranks. A column that is left out has ``inf``.
    nobs, nobs_dropped, nobs_fixed : int
        The rows used; those left out for a missing value; and those used that strata or clusters left
        with nothing to swap with.
    x_names, y_names : tuple
        The columns of each side. For a joint test, those of the first variable and of all the others.
    method : str
        The test, in words.
    n_resamples : int
        The number of resamples actually used.
    seed : int
        Passing this as `rng` repeats the result.
    null_distribution : numpy.ndarray
        The resampled statistics, with one column for each row of `summary_frame`.
    """

    __test__: ClassVar[bool] = False

    statistic: float
    pvalue: float
    alpha: float
    effect_size: float
    bandwidth: tuple[Width, Width]
    nobs: int
    nobs_dropped: int
    nobs_fixed: int
    x_names: tuple[Hashable, ...]
    y_names: tuple[Hashable, ...]
    method: str
    n_resamples: int
    seed: int
    null_distribution: Array
    _finding: Finding

    @property
    def reject(self) -> bool:
        """Whether ``pvalue <= alpha``."""
        return self.pvalue <= self.alpha

    @property
    def cautions(self) -> tuple[str, ...]:
        """The doubts about this result, in words; empty if there are none.

        They are the causes of the test's warnings, whether or not those were filtered.
        """
        return self._finding.doubts

    @property
    def lag(self) -> int | None:
        """For `hsic_series_test`, the lag with the strongest evidence; otherwise None.

        At a positive lag x leads. Without a rejection, it is only the luckiest lag.
        """
        lags = self._finding.details.lags
        return None if lags is None else lags.strongest

    @property
    def variable_names(self) -> tuple[Hashable, ...]:
        """For each variable of `hsic_joint_test`, or for x and y, its column's name or a tuple of them."""
        variables = self._finding.details.variables or (self.x_names, self.y_names)
        return tuple(own[0] if len(own) == 1 else own for own in variables)

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """Return a confidence interval for `effect_size`: the population's effect at the selected scale.

        It is not a second test. It can include 0 where the test rejects, and it does not allow for the
        search over scales. The default, single, aggregated and conditional tests have one, under every
        design. It is worked out on first use, and the result's seed repeats it.

        Parameters
        ----------
        alpha : float
            One less the confidence level.

        Returns
        -------
        tuple of float
            The lower and the upper end, from 0 to 1.

        Raises
        ------
        ValueError
            If the test has no interval, or the data are too few for one.

        Notes
        -----
        The rows, clusters or sampling units are dealt into 20 groups, and each is left out in turn. The
        jackknife's standard error then gives a t interval. Its coverage rests on simulation.
        """
        alpha = check.number("alpha", alpha, low=0, high=1)
        interval = self._finding.details.interval
        if interval is None:
            raise NoIntervalError(WITHOUT_INTERVAL)
        return interval.bounds(alpha)

    def summary(self) -> TestSummary:
        """Return the result as a table for people.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex``, ``as_csv`` and ``as_markdown``. Column names are
            escaped in each, as are the lines that ``add_extra_txt`` adds to the notes.
        """
        from hsictest._report.tables.summary import TestSummary

        return TestSummary(sheet(finding_of(self)))

    def report(self, format: Literal["text", "markdown", "html", "latex"] = "text") -> str:
        """Return a sentence for a paper: the finding, the test, n, effect size, p-value, resamples and seed.

        It has `conf_int` too where that is quick, as `summary` has.

        Parameters
        ----------
        format : {"text", "markdown", "html", "latex"}
            Where it will be pasted, so that column names stay text there.

        Returns
        -------
        str
        """
        escape = escaping.FOR_PROSE[check.one_of("format", format, escaping.FOR_PROSE)]
        return escape(wording.sentence(finding_of(self)))

    def summary_frame(self) -> pd.DataFrame:
        """Return one row for each bandwidth pair.

        With several columns, the default test also has rows for the strongest pair of single columns, or
        for the strongest direction. The other columns have an infinite bandwidth there, and ``weight`` is
        that of all pairs of columns and all directions.

        Returns
        -------
        pandas.DataFrame
            ``bandwidth_x``, ``bandwidth_y``, ``weight`` and ``statistic``; ``pvalue``, the pair's own and
            not corrected; ``corrected_level``, its part of alpha; ``critical_value``, which its statistic
            must exceed for the test to reject; and ``pattern``, the kind of dependence that it sees best.
        """
        return pd.DataFrame([vars(row) for row in self._finding.rows])

    def column_frame(self) -> pd.DataFrame:
        """Return one row for each x column and y column, to see which of them are related.

        The default and residual tests have these from their own resamples. After another test of several
        columns, they are run now, as `hsic_indep_test` would with the same seed and number of resamples.

        Returns
        -------
        pandas.DataFrame
            Most significant first: ``x``, ``y``, ``effect_size``; ``pvalue``, from that pair of columns
            alone; ``pvalue_adjusted``, by Holm's method; ``reject``; ``pattern``, the shape seen in a
            significant pair; and ``note``, the `cautions`. It warns if the resamples are too few for any row
            to pass.

        References
        ----------
        Holm, S. (1979). A simple sequentially rejective multiple test procedure. *Scandinavian Journal of
        Statistics*, 6(2), 65–70.
        """
        return frames.column_frame(finding_of(self))

    def lag_frame(self) -> pd.DataFrame:
        """Return one row for each lag that `hsic_series_test` searched.

        Returns
        -------
        pandas.DataFrame
            ``lag``; ``leads``, the series that comes first; ``nobs``, the pairs of values; ``effect_size``;
            ``pvalue``, from that lag alone; ``pvalue_adjusted``, by Holm's method; ``reject``; and
            ``note``, the `cautions`.

        References
        ----------
        Holm, S. (1979). A simple sequentially rejective multiple test procedure. *Scandinavian Journal of
        Statistics*, 6(2), 65–70.
        """
        return frames.lag_frame(finding_of(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the members but `null_distribution`, and `summary_frame` as ``"pairs"``, fit for JSON.

        An infinite critical value or bandwidth becomes None. A test of two series also has ``"lag"``, and
        `lag_frame` as ``"lags"``; a joint test has ``"variable_names"``.
        """
        members = {name: getattr(self, name) for name in (*SCALAR_MEMBERS, "bandwidth", "x_names", "y_names")}
        members["cautions"] = self.cautions
        if self._finding.details.variables is not None:
            members["variable_names"] = self.variable_names
        if self.lag is not None:
            members["lag"] = self.lag
            members["lags"] = self.lag_frame().to_dict("records")
        members["pairs"] = [asdict(row) for row in self._finding.rows]
        return _for_json(members)

    def plot(self) -> Figure:
        """Draw whether there is dependence; of what kind, or at which lag or order; and where.

        This needs matplotlib, which the ``plot`` extra installs.

        Returns
        -------
        matplotlib.figure.Figure
            Not shown.
        """
        return plot_result(finding_of(self))

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: Any) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        return wording.short(finding_of(self))

    def _repr_html_(self) -> str:
        return formats.html(sheet(finding_of(self)))


_SHARED_WITH_FINDING = {each.name for each in fields(TestResult)} & {each.name for each in fields(Finding)}


def result_of(finding: Finding) -> TestResult:
    best = finding.rows[finding.best]
    return TestResult(
        statistic=finding.statistic,
        bandwidth=(best.bandwidth_x, best.bandwidth_y),
        n_resamples=finding.n_resamples,
        _finding=finding,
        **{name: getattr(finding, name) for name in _SHARED_WITH_FINDING},
    )


def finding_of(result: TestResult) -> Finding:
    """The result's own fields count, so that the reports follow a user's `dataclasses.replace`."""
    return replace(result._finding, **{name: getattr(result, name) for name in _SHARED_WITH_FINDING})


def _for_json(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or type(value) in (bool, int, str) else str(value)
