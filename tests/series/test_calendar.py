"""What two unrelated series can share: cycles, events and filled-in values. It is taken out, or cautioned."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.series.calendars import CALENDARS, HOLIDAYS
from benchmarks.series.processes import PROCESSES, autoregression
from benchmarks.series.studies import on_calendar
from hsictest import InexactLevelWarning, hsic_series_test
from hsictest._checks.fills import filled_times
from hsictest._data.columns import Column
from hsictest._data.cycles import implied_cycles
from hsictest._diagnostics.holidays import drifting_holidays
from hsictest._readers.timed import read_timed
from hsictest._regression.seasons import shared_cycle

SAMPLES = 16


def run(table, **options):
    return hsic_series_test(table, "x", "y", **{"lags": 1, "n_resamples": 199, "rng": 0} | options)


def taken_out(result):
    return dict(result.summary().tables[0].data)["Filtered out"].removeprefix("each series' own past")


def noise(rng, index):
    return pd.DataFrame(rng.normal(size=(len(index), 2)), index, ["x", "y"])


@pytest.mark.slow
@pytest.mark.parametrize("case", CALENDARS)
def test_few_rejections_come_without_a_caution(case):
    assert on_calendar(case, SAMPLES)["bare_rejections"] <= stats.binom.ppf(1 - 1e-4, SAMPLES, 0.07)


@pytest.mark.parametrize(
    ("step", "length", "cycles"),
    [
        ("h", 100, ", a trend and a cycle of 24 hours"),
        ("h", 240, ", a trend, a cycle of 24 hours and a cycle of 168 hours"),
        ("30min", 1100, ", a trend, a daily cycle and a weekly cycle"),
        ("D", 400, ", a trend and a cycle of 7 days"),
        ("D", 500, ", a trend, a cycle of 7 days and a yearly cycle"),
        ("B", 400, ", a trend, a cycle of 5 business days and a yearly cycle"),
        ("W", 60, " and a trend, but no seasons"),
        ("W", 100, ", a trend and a yearly cycle"),
        ("W", 200, ", a trend and a cycle of 52 weeks"),
    ],
)
def test_dates_give_all_the_cycles_that_the_length_allows(rng, step, length, cycles):
    assert taken_out(run(noise(rng, pd.date_range("2020-01-01", periods=length, freq=step)))) == cycles


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("a season that nobody declared", "a cycle of 12 steps (found in the data) taken out"),
        (
            "working hours and weekends, with `period=24`",
            "24 steps and a cycle of 168 steps (found in the data)",
        ),
        ("holidays, marked in `given`", "given holiday, 22 time(s) of events left out"),
        ("outages carried forward", "time(s) with filled-in values left out"),
    ],
)
def test_every_report_says_what_was_taken_out(rng, case, words):
    table, options = CALENDARS[case](rng)
    result = run(table, **options)
    assert words in result.report()
    assert words in repr(result)


def test_a_cycle_follows_the_local_clock(rng):
    hours = pd.date_range("2021-03-08", periods=1000, freq="h", tz="Europe/Paris")
    table = noise(rng, hours)
    office_hours = 50.0 * ((hours.hour >= 8) & (hours.hour < 18))
    busy = table.add(office_hours, axis=0)
    assert run(busy).statistic == pytest.approx(
        run(busy.tz_localize(None).tz_localize("Europe/Paris")).statistic
    )
    assert not run(busy, alpha=0.01).reject
    with pytest.warns(InexactLevelWarning):
        assert run(busy.tz_convert("UTC"), period=1).reject


def test_a_period_of_365_days_leaves_the_week_to_be_found(rng):
    days = np.arange(1100)
    result = run(
        noise(rng, days).add(4.0 * (days % 7 > 4) + np.sin(days * 2 * np.pi / 365), axis=0), period=365
    )
    assert taken_out(result) == ", a trend, a cycle of 7 steps (found in the data) and a cycle of 365 steps"


def test_holidays_are_named_and_given_takes_them_out(rng):
    days = pd.date_range("2019-01-01", periods=1100)
    is_holiday = np.isin(np.arange(1100) % 364, HOLIDAYS)
    table = noise(rng, days).sub(6.0 * is_holiday, axis=0)
    with pytest.warns(InexactLevelWarning, match="both series are extreme.*pass it as given"):
        result = run(table)
    named = result.cautions[0].split("(")[1].split(" and ")[0].split(", ")
    assert len(named) == 6
    assert set(named) <= set(days[is_holiday].strftime("%Y-%m-%d"))
    assert result.report().count(named[0]) == 1
    assert not run(table, given=is_holiday, alpha=0.01).reject


def test_holidays_that_drift_between_weeks_get_a_caution_whose_advice_works(rng):
    days = pd.date_range("2001-01-01", periods=7 * 260)
    dates = ["01-01", "02-14", "05-01", "07-04", "10-03", "11-11", "12-25"]
    holidays = pd.Series(days.strftime("%m-%d").isin(dates), days).resample("W").sum()
    table = noise(rng, holidays.index).sub(8 * holidays, axis=0)
    with pytest.warns(InexactLevelWarning, match="pass it as given"):
        assert run(table).reject
    result = run(table.assign(holidays=holidays), given="holidays")
    assert (result.pvalue > 0.01, result.cautions) == (True, ())

    def noticed(table):
        timed = read_timed(table, "x", "y", None, None, "drop")
        return drifting_holidays(timed, implied_cycles(timed.timeline)) is not None

    assert all(noticed(noise(rng, table.index).sub(8 * holidays, axis=0)) for _ in range(20))
    through_the_year = np.exp(np.sin(2 * np.pi * table.index.day_of_year / 365))
    needless = sum(noticed(noise(rng, table.index).mul(through_the_year, axis=0)) for _ in range(100))
    assert needless <= stats.binom.ppf(1 - 1e-4, 100, 0.02)


def test_a_given_number_is_taken_out_with_its_curve_and_its_lags(rng):
    heat = autoregression(600, rng, memory=0.7)
    table = noise(rng, range(600)).add(heat**2 + np.roll(heat, 1), axis=0).assign(heat=heat)
    assert not run(table, given="heat", alpha=0.01).reject
    table["y"] += 0.4 * np.roll(table["x"] - heat**2 - np.roll(heat, 1), 1)
    result = run(table, given="heat")
    assert (result.reject, result.lag, result.cautions) == (True, 1, ())


def test_a_missing_given_value_leaves_a_gap(rng):
    table = noise(rng, range(200)).assign(price=np.where(np.arange(200) == 50, np.nan, np.arange(200) // 70))
    assert tuple(run(table, given="price")) == tuple(run(table.where(table["price"].notna()), given="price"))


def test_a_cycle_that_is_left_in_is_named_and_the_advice_works(rng):
    table = noise(rng, range(400)).add(np.tile(2 * rng.normal(size=40), 10), axis=0)
    with pytest.warns(InexactLevelWarning, match="shifted by 40 steps.*Add the cycle to period"):
        run(table, period=1)
    assert not run(table, period=40, alpha=0.01).reject


def test_a_true_link_survives_seasons_and_gets_no_caution(rng):
    table, _ = CALENDARS["office hours across the change of clocks"](rng)
    table["y"] += 0.4 * table["x"].shift(1, fill_value=0)
    result = run(table)
    assert (result.reject, result.lag, result.cautions) == (True, 1, ())


def test_outages_that_were_filled_in_are_the_gaps_that_they_were(rng):
    table = noise(rng, range(300))
    table.iloc[[*range(40, 55), *range(200, 209)]] = np.nan
    assert tuple(run(table.ffill())) == tuple(run(table.interpolate())) == tuple(run(table))


def test_a_series_that_is_mostly_filled_in_gets_advice_that_works(rng):
    months = noise(rng, pd.date_range("2015-01-01", periods=72, freq="MS"))
    days = months.resample("D").ffill()
    with pytest.warns(InexactLevelWarning, match="97% of x and 97% of y.*times at which they were measured"):
        run(days)
    assert not run(days.loc[months.index]).cautions


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_ties_from_rounding_and_dry_days_are_no_fills(rng, decimals):
    series = [process(500, rng) for name, process in PROCESSES.items() if "missing" not in name]
    series.append(autoregression(500, rng, memory=0.8).clip(0))
    shares = [filled_times(Column("x", (10 * values).round(decimals))).mean() for values in series]
    assert sorted(shares)[-2] < 0.01


def test_the_time_shift_test_doubts_a_y_that_trends(rng):
    table = noise(rng, range(200)).cumsum().add(np.arange(200), axis=0)
    table["y"] = table["x"] + rng.normal(size=200)
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        assert "stationary" in run(table, lags=0, null="shift").cautions[0]
    assert not run(table.diff(), lags=0, null="shift").cautions


@pytest.mark.parametrize("case", ["an arc through each summer, and no other days", "outages interpolated"])
def test_units_and_origins_leave_the_p_value_alone(rng, case):
    table = np.exp(CALENDARS[case](rng)[0] / 2)
    assert run(table * [1.8, 2.54e-9] + [32, 0]).pvalue == pytest.approx(run(table).pvalue, abs=0.0051)


def test_a_strong_link_is_seldom_taken_for_a_shared_cycle(rng):
    def finds_a_cycle():
        x = autoregression(150, rng, memory=0.5)
        timed = read_timed(x, np.roll(x, 2) + 0.2 * rng.normal(size=150), None, None, None, "drop")
        return shared_cycle(timed, []) is not None

    assert sum(finds_a_cycle() for _ in range(200)) <= stats.binom.ppf(1 - 1e-4, 200, 0.01)
