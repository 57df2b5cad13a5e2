"""Dates, gaps and missing values set the lags, and never shift them."""

import numpy as np
import pandas as pd
import pytest

from hsictest import SuspectInputWarning, hsic_series_test


@pytest.fixture
def shop():
    """Sales follow visits after two steps."""
    steps, noise = np.random.default_rng(0).normal(size=(2, 240))
    return pd.DataFrame({"visits": steps.cumsum(), "sales": (np.roll(steps, 2) + noise).cumsum()})


def run(table, **options):
    return hsic_series_test(table, "visits", "sales", **{"lags": 3, "n_resamples": 99, "rng": 0} | options)


@pytest.mark.parametrize(
    ("index", "period", "step"),
    [
        (pd.period_range("2000-01", periods=240, freq="M"), 12, "month"),
        (pd.period_range("1960Q1", periods=240, freq="Q"), 4, "quarter"),
        (pd.date_range("2000-01-01", periods=240, freq=pd.offsets.MonthEnd()), 12, "month"),
        (pd.date_range("2000-01-01", periods=240, freq=pd.offsets.BMonthEnd()), 12, "month"),
        (pd.date_range("1780-01-01", periods=240, freq="YS"), 1, "year"),
        (pd.date_range("2020-01-01", periods=240, freq="W"), 52, "week"),
        (pd.date_range("2020-01-01", periods=240, freq="28D"), 1, "step"),
        (pd.date_range("2020-01-01", periods=240, tz="Europe/Paris"), 7, "day"),
        (pd.bdate_range("2020-01-01", periods=240), 5, "business day"),
        (pd.date_range("2020-03-25", periods=240, freq="h", tz="Europe/Paris"), 24, "hour"),
        (pd.date_range("2020-01-01", periods=240, freq="30min"), 48, "step"),
        (pd.date_range("2020-01-01", periods=240, freq="5min"), 1, "step"),
        (pd.timedelta_range(0, periods=240, freq="s"), 1, "step"),
    ],
    ids=lambda value: getattr(value, "freqstr", str(value)),
)
def test_an_index_gives_the_order_the_period_and_the_name_of_a_step(shop, index, period, step):
    result = run(shop.set_index(index).sample(frac=1, random_state=0))
    assert tuple(result) == tuple(run(shop, period=period))
    assert f"visits leads sales by 2 {step}s" in result.report()


def test_a_column_of_times_sorts_the_rows(shop):
    dated = shop.assign(year=(1990 + np.arange(240) / 12).round(2), day=pd.date_range("2020", periods=240))
    shuffled = dated.sample(frac=1, random_state=0)
    assert tuple(run(shuffled, time="year")) == tuple(run(shop))
    assert tuple(run(shuffled, time=shuffled["day"], period=1)) == tuple(run(shop))


def test_absent_rows_missing_values_and_missing_times_leave_the_same_gaps(shop, rng):
    kept = (rng.random(240) < 0.8) | np.isin(np.arange(240), [0, 239])
    dated = shop.set_index(pd.bdate_range("2020-01-01", periods=240))
    absent, blank = run(dated[kept]), run(dated.where(np.column_stack([kept, kept])))
    undated = run(dated.set_index(dated.index.where(kept)))
    assert tuple(absent) == tuple(blank) == tuple(undated)
    assert (absent.lag, absent.nobs_dropped, blank.nobs_dropped) == (2, 0, np.sum(~kept))
    assert absent.lag_frame()["nobs"].tolist() == [np.sum(kept[: 240 - k] & kept[k:]) for k in range(4)]


def test_a_value_that_one_series_lacks_leaves_the_other_its_own(shop):
    shop.loc[1::3, "visits"] = np.nan
    result = run(shop)
    assert (result.lag, result.lag_frame()["nobs"][2]) == (2, 159)
    with pytest.raises(ValueError, match="'visits' has 80 missing"):
        run(shop, missing="raise")


def test_repeated_or_uneven_dates_get_advice_that_works(shop, rng):
    for hours, message in (
        (np.arange(240) // 2 * 24, "repeat"),
        (rng.integers(8, 20, 240).cumsum(), "evenly"),
    ):
        table = shop.set_index(pd.Timestamp("2020") + pd.to_timedelta(hours, "h"))
        with pytest.raises(ValueError, match=rf'{message}.*data\.resample\("D"\)\.mean\(\)'):
            run(table)
        assert run(table.resample("D").mean()).nobs > 100


def test_numbers_that_look_like_codes_for_dates_get_a_warning(shop):
    with pytest.warns(SuspectInputWarning, match="codes for dates"):
        run(shop, time=200001 + 100 * (np.arange(240) // 12) + np.arange(240) % 12)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"lags": 240}, ValueError, "spans 240 times, too few for a lag of 240"),
        ({"lags": [-230]}, ValueError, "At lag -230 the series have 10 pairs"),
        ({"lags": []}, ValueError, "lags is empty"),
        ({"lags": [1.5]}, ValueError, "whole number of steps"),
        ({"lags": "2"}, TypeError, "must be a number"),
        ({"lags": range(-130, 130)}, ValueError, "the limit is 250"),
        ({"period": 100}, ValueError, "needs 3 full cycles, or 300"),
        ({"period": 0}, ValueError, "at least 1"),
        ({"time": np.append(np.arange(239), 10**6)}, ValueError, "grid empty"),
        ({"time": np.tile(["a", "b"], 120)}, TypeError, "holds labels"),
        ({"time": ["visits", "sales"]}, ValueError, "one column"),
        ({"null": "shifts"}, ValueError, "Did you mean 'shift'"),
        ({"null": "shift"}, ValueError, r"one lag, not 4.*lags=\[3\]"),
        ({"null": "shift", "lags": 0, "period": 12}, ValueError, "takes no seasons"),
        ({"null": "shift", "lags": [200]}, ValueError, "overlap for 40 times"),
    ],
)
def test_wrong_calls_get_a_clear_error(shop, options, error, message):
    with pytest.raises(error, match=message):
        run(shop, **options)


def test_a_series_too_short_for_the_period_of_its_dates_says_how_to_do_without(shop):
    weekly = shop[:100].set_index(pd.date_range("2020", periods=100, freq="W"))
    with pytest.raises(ValueError, match=r"52, which follows from the times.*period=1"):
        run(weekly)
    assert run(weekly, period=1).lag == 2
