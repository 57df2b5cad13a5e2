"""The filters and both series statistics, against statsmodels and plain formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from hsictest import hsic_series_test
from hsictest._data.columns import Column
from hsictest._data.cycles import cycle_of
from hsictest._data.timed import Series
from hsictest._data.timeline import Timeline
from hsictest._procedures.series.views import Views
from hsictest._regression.deterministic import DeterministicTerms
from hsictest._regression.filtering import _autoregression, _Transformed, departures, innovations, own_past


def carried(shocks, *memory):
    return lfilter([1], [1, *-np.array(memory)], shocks)


def test_the_filter_is_an_autoregression_with_a_trend_and_seasons(rng):
    shocks = rng.normal(size=1000)
    time = np.arange(1000)
    values = carried(shocks, 1.2, -0.5) + 0.01 * time + np.array([3, 0, -1, 1])[time % 4]
    terms = DeterministicTerms(time, [cycle_of(Timeline(time), 4, [])])
    residuals = _autoregression(_Transformed(values, 0), terms).residuals
    expected = AutoReg(values, 2, "ct", seasonal=True, period=4).fit().resid
    assert np.corrcoef(residuals[2:], expected)[0, 1] > 0.99


@pytest.mark.parametrize("make", [np.cumsum, lambda e: np.exp(0.2 * e.cumsum()), lambda e: carried(e, 0.9)])
def test_the_innovations_are_the_shocks(rng, make):
    shocks = rng.normal(size=500)
    found = innovations(Column("x", make(shocks)), DeterministicTerms(np.arange(500)))
    assert stats.spearmanr(found.values, shocks)[0] > 0.95


def test_departures_are_from_the_exponentially_weighted_mean_of_earlier_values(rng):
    values = pd.Series(rng.normal(size=50).cumsum() + 9)
    expected = (values - values.ewm(alpha=0.1, adjust=False).mean().shift()).fillna(0)
    assert departures(values.to_numpy()[None])[0] == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("lag", [0, 3, -2])
def test_the_trend_of_the_innovations_has_its_formula(rng, lag):
    a, b = rng.normal(size=(2, 150))
    x = carried(a, 0.7)
    y = carried(b + np.roll(a, lag), 0.5)
    time = np.arange(150)
    features = []
    for values in (x, y):
        column = Column("", values)
        terms = DeterministicTerms(time)
        found = Views(Series((column,), time), terms, 150, 0).innovations.series.columns[0]
        scores = stats.norm.ppf(stats.rankdata(found.values) / 151)
        regressors = np.column_stack([np.ones(150), *own_past([column], [found], terms).basis])
        residuals = scores - regressors @ np.linalg.lstsq(regressors, scores, rcond=None)[0]
        features.append(pd.Series(residuals / scores.std() / 4)[1:].reindex(time))
    products = (features[0].shift(lag) * features[1]).dropna()
    expected = (products.sum() ** 2 - (products**2).sum() / (1 - 1 / 150)) / (150 * 147)
    result = hsic_series_test(x, y, lags=[lag], period=1, rng=0)
    assert result.summary_frame()["statistic"][0] == pytest.approx(expected, rel=1e-3)


def squared_distance_correlation(x, y):
    centring = np.eye(len(x)) - 1 / len(x)
    a = centring @ np.abs(np.subtract.outer(x, x)) @ centring
    b = centring @ np.abs(np.subtract.outer(y, y)) @ centring
    return np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b))


def test_the_time_shift_test_is_yuan_and_shous_on_the_distance_correlation_of_ranks(rng):
    x, noise = carried(rng.normal(size=(2, 122)), 0.6)
    y = 0.35 * np.roll(x, 2) + noise
    stretch = x[:-2][30:-30]
    windows = [y[2:][start : start + 60] for start in range(61)]
    values = np.array(
        [squared_distance_correlation(stats.rankdata(stretch), stats.rankdata(each)) for each in windows]
    )
    result = hsic_series_test(x, y, lags=[2], null="shift")
    # The kernel is cut off after 16 cosines.
    assert result.statistic == pytest.approx(values[30], abs=0.006)
    assert result.null_distribution[:, 0] == pytest.approx(np.delete(values, 30), abs=0.006)
    assert result.pvalue == (1 + np.sum(result.null_distribution >= result.statistic)) / 31


def test_a_shift_sees_only_the_values_in_its_window(rng):
    x, y = rng.normal(size=(2, 120))
    changed = np.append(y[:90], 99 + y[90:])
    before = hsic_series_test(x, y, null="shift")
    after = hsic_series_test(x, changed, null="shift")
    assert after.statistic == before.statistic
    assert np.array_equal(after.null_distribution[:30], before.null_distribution[:30])
