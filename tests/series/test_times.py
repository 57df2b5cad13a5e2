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
        (pd.date_range("2020-01-01", periods=240, freq="28D"), 365.2425 / 28, "step"),
        (pd.date_range("2020-01-01", periods=240, tz="Europe/Paris"), 7, "day"),
        (pd.bdate_range("2020-01-01", periods=240), 5, "business day"),
        (pd.date_range("2020-01-06", periods=240, freq="3h", tz="Europe/Paris"), (8, 56), "step"),
        (pd.date_range("2020-01-01", periods=240, freq="30min"), 48, "step"),
        (pd.date_range("2020-01-01", periods=240, freq="5min"), 1, "step"),
        (pd.timedelta_range(0, periods=240, freq="s"), 1, "step"),
    ],
    ids=lambda value: getattr(value, "freqstr", str(value)),
)
def test_an_index_gives_the_order_the_period_and_the_name_of_a_step(shop, index, period, step):
    result = run(shop.set_index(index).sample(frac=1, random_state=0))
    assert tuple(result) == pytest.approx(tuple(run(shop, period=period)))
    assert f"visits leads sales by 2 {step}s" in result.report()


def test_a_column_of_times_sorts_the_rows(shop):
    dated = shop.assign(year=(1990 + np.arange(240) / 12).round(2), day=pd.date_range("2020", periods=240))
    shuffled = dated.sample(frac=1, random_state=0)
    assert tuple(run(shuffled, time="year")) == tuple(run(shop, period=12))
    assert tuple(run(shuffled, time=shuffled["day"], period=1)) == tuple(run(shop))


def test_absent_rows_missing_values_and_missing_times_leave_the_same_gaps(shop, rng):
    kept = (rng.random(240) < 0.8) | np.isin(np.arange(240), [0, 239])
    dated = shop.set_index(pd.bdate_range("2020-01-01", periods=240))
    absent = run(dated[kept])
    blank = run(dated.where(np.column_stack([kept, kept])))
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
        ({"lags": range(-(10**12), 10**12)}, ValueError, "too few for a lag of -1000000000000"),
        ({"lags": 10**30}, ValueError, f"too few for a lag of {10**30}"),
        ({"lags": [10**400]}, ValueError, "too few for a lag of 1000"),
        ({"lags": []}, ValueError, "lags is empty"),
        ({"lags": [1.5]}, ValueError, "whole number of steps"),
        ({"lags": "2"}, TypeError, "must be a number"),
        ({"lags": range(-130, 130)}, ValueError, "the limit is 250"),
        ({"period": 100}, ValueError, "needs 3 full cycles, or 300"),
        ({"period": (12, 100)}, ValueError, "A period of 100 needs"),
        ({"period": 365.25}, ValueError, "needs a series of 440 times"),
        ({"period": []}, ValueError, "period is empty"),
        ({"period": "12"}, TypeError, "whole number"),
        ({"null": "shift", "lags": 0, "given": np.arange(240) % 5}, ValueError, "Leave given out"),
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


MONTHS = pd.date_range("2010-01-01", periods=240, freq="MS")
SPREADSHEET_DAYS = (MONTHS - pd.Timestamp("1899-12-30")).days.to_numpy()


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (SPREADSHEET_DAYS, "spreadsheet's day numbers"),
        (40179 + np.arange(240), "spreadsheet's day numbers"),
        (pd.to_datetime(SPREADSHEET_DAYS), "first hour of 1970"),
    ],
)
def test_a_spreadsheets_day_numbers_get_advice_that_works(shop, time, message):
    with pytest.warns(SuspectInputWarning, match=message) as caught:
        result = run(shop, time=time)
    assert message in result.cautions[0]
    advice = str(caught[0].message).rsplit(" pd.", 1)[1].removesuffix(".")
    dates = eval(f"pd.{advice}", {"pd": pd, "days": SPREADSHEET_DAYS})
    assert tuple(run(shop, time=dates)) == tuple(run(shop, time=MONTHS))


def test_seconds_since_1970_get_advice_that_works(shop):
    seconds = 1_600_000_200 + 3600 * np.arange(240)
    with pytest.warns(SuspectInputWarning, match=r'pd.to_datetime\(seconds, unit="s"\)'):
        run(shop, time=seconds)
    assert "a cycle of 24 hours" in run(shop, time=pd.to_datetime(seconds, unit="s")).report()


def test_series_on_different_dates_are_aligned_by_them(shop):
    dated = shop.set_index(MONTHS)
    x = dated["visits"][:230]
    y = dated["sales"][5:]
    result = hsic_series_test(x, y, lags=3, n_resamples=99, rng=0)
    assert (result.lag, *result) == (2, *run(pd.concat([x, y], axis=1, sort=True)))
