"""Each test of lags 0 to 4, as a function from x, y, the period and a seed to a p-value."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hsictest
from benchmarks.series.couplings import LAG, Coupling
from benchmarks.series.processes import SEASON, Array
from benchmarks.store import seed, tally_with_cautions

LAGS, OURS, SHIFT = 4, "hsictest", "time shifts"


def filtered(x: Array, y: Array, period: int, rng: int) -> float:
    return on_table({"x": x, "y": y}, rng, period=period if period > 1 else None)


def on_table(table: Any, rng: int, **options: Any) -> float:
    options |= {"early_stop": True, "rng": rng, "n_jobs": 1}
    return hsictest.hsic_series_test(table, "x", "y", lags=LAGS, **options).pvalue


def shifted(x: Array, y: Array, period: int, rng: int) -> float:
    """It cannot search, so it is told the lag."""
    return hsictest.hsic_series_test(x, y, lags=[LAG], null="shift", n_jobs=1).pvalue


def dcorrx(x: Array, y: Array, period: int, rng: int, resamples: int = 99) -> float:
    """Its second argument leads."""
    from hyppo.time_series import DcorrX

    return float(DcorrX(max_lag=LAGS).test(_filled(y), _filled(x), reps=resamples, random_state=rng)[1])


def prewhitened(x: Array, y: Array, period: int, rng: int) -> float:
    """Correlate the residuals of two autoregressions at each lag, and adjust by Bonferroni's method."""
    from statsmodels.tsa.ar_model import ar_select_order

    seasons = {"seasonal": True, "period": period} if period > 1 else {}
    fits = (ar_select_order(_filled(each), 6, "aic", trend="ct", **seasons).model.fit() for each in (x, y))
    a, b = (fit.resid[6 - len(x) :] for fit in fits)
    pvalues = [stats.pearsonr(a[: len(a) - lag], b[lag:])[1] for lag in range(LAGS + 1)]
    return min(1.0, len(pvalues) * min(pvalues))


CONTENDERS: dict[str, Callable[[Array, Array, int, int], float]] = {
    OURS: filtered, SHIFT: shifted, "prewhitened": prewhitened, "DcorrX": dcorrx,
}  # fmt: skip


def rejections(test: str, name: str, case: Coupling, nobs: int, samples: int) -> dict[str, int]:
    """Every test sees the same samples. Ours must find out for itself that a series has no season."""
    period = SEASON if name == "shared season" else 1

    def pvalue(k: int) -> float:
        return CONTENDERS[test](*case(nobs, np.random.default_rng([seed(name, nobs), k])), period, k)

    return tally_with_cautions(pvalue, samples)


def _filled(values: Array) -> Array:
    """The peers take no missing values."""
    return pd.Series(values).ffill().bfill().to_numpy(copy=True)
