"""Each test of lags 0 to 4, as a function from x, y, the period and a seed to a p-value."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from scipy import stats

import hsictest
from benchmarks.harness.aliases import Array, Rng, Row
from benchmarks.harness.rejections import generators, tally_with_cautions
from benchmarks.harness.suite import OURS
from benchmarks.series.couplings import LAG, Coupling
from benchmarks.series.processes import SEASON

#: The longest lag that is tested.
LAGS = 4
SHIFT = "time shifts"
#: The highest order of a prewhitening autoregression.
_MAX_ORDER = 6


def filtered(x: Array, y: Array, period: int, rng: int) -> float:
    return on_table({"x": x, "y": y}, rng, period=period if period > 1 else None)


def on_table(table: Any, rng: int, **options: Any) -> float:
    result = hsictest.hsic_series_test(
        table, "x", "y", lags=LAGS, **options, early_stop=True, rng=rng, n_jobs=1
    )
    return result.pvalue


def shifted(x: Array, y: Array, period: int, rng: int) -> float:
    """It cannot search, so it is told the lag."""
    return hsictest.hsic_series_test(x, y, lags=[LAG], null="shift", n_jobs=1).pvalue


def dcorrx(x: Array, y: Array, period: int, rng: int, resamples: int = 99) -> float:
    """Its second argument leads."""
    from hyppo.time_series import DcorrX

    result = DcorrX(max_lag=LAGS).test(_filled(y), _filled(x), reps=resamples, random_state=rng)
    return float(result[1])


def prewhitened(x: Array, y: Array, period: int, rng: int) -> float:
    """Correlate the residuals of two autoregressions at each lag, and adjust by Bonferroni's method."""
    a = _ar_residuals(x, period)
    b = _ar_residuals(y, period)
    pvalues = [stats.pearsonr(a[: len(a) - lag], b[lag:]).pvalue for lag in range(LAGS + 1)]
    return min(1.0, len(pvalues) * min(pvalues))


CONTENDERS: dict[str, Callable[[Array, Array, int, int], float]] = {
    OURS: filtered,
    SHIFT: shifted,
    "prewhitened": prewhitened,
    "DcorrX": dcorrx,
}


def rejections(test: str, name: str, case: Coupling, nobs: int, samples: int) -> Row:
    """Ours must find out for itself that a series has no season."""
    period = SEASON if name == "shared season" else 1

    def pvalue(rng: Rng, k: int) -> float:
        x, y = case(nobs, rng)
        return CONTENDERS[test](x, y, period, k)

    return tally_with_cautions(pvalue, generators(samples, name, nobs))


def _ar_residuals(values: Array, period: int) -> Array:
    """Return them for the times that have one whichever order is chosen."""
    from statsmodels.tsa.ar_model import ar_select_order

    seasons = {"seasonal": True, "period": period} if period > 1 else {}
    selection = ar_select_order(_filled(values), _MAX_ORDER, "aic", trend="ct", **seasons)
    length = len(values) - _MAX_ORDER
    return selection.model.fit().resid[-length:]


def _filled(values: Array) -> Array:
    """The peers take no missing values."""
    return pd.Series(values).ffill().bfill().to_numpy(copy=True)
