"""Unrelated series that share their calendar, or the way in which they were recorded."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness.aliases import Array, Rng
from benchmarks.series.processes import autoregression

#: A table with columns x and y, and the further arguments of the test.
Sample = tuple[pd.DataFrame, dict[str, Any]]
Case = Callable[[Rng], Sample]
#: Days of a year of 52 weeks.
HOLIDAYS = [0, 50, 147, 185, 245, 329, 358]


def _around(shared: Array, rng: Rng, index: Any = None, memory: float = 0.0) -> pd.DataFrame:
    """Add noise of its own to what is shared, for x and for y."""
    columns = {name: shared + autoregression(len(shared), rng, memory=memory) for name in "xy"}
    return pd.DataFrame(columns, index)


def undeclared_season(rng: Rng, **options: Any) -> Sample:
    seasons = 3 * rng.normal(size=(2, 12))
    x, y = np.tile(seasons, 12) + rng.normal(size=(2, 144))
    return pd.DataFrame({"x": x, "y": y}), options


def drifting_season(rng: Rng) -> Sample:
    seasons = rng.normal(size=(2, 20, 12)).cumsum(axis=1)
    x, y = seasons.reshape(2, -1) + rng.normal(size=(2, 240))
    return pd.DataFrame({"x": x, "y": y}), {"period": 12}


def weekly_hours(rng: Rng) -> Sample:
    hours = np.arange(672)
    is_open = (hours % 24 > 7) & (hours % 24 < 18) & (hours % 168 < 120)
    return _around(10.0 * is_open, rng), {"period": 24}


def change_of_clocks(rng: Rng) -> Sample:
    hours = pd.date_range("2021-03-08", periods=1000, freq="h", tz="Europe/Paris")
    is_open = (hours.hour >= 8) & (hours.hour < 18)
    return _around(5.0 * is_open, rng, hours, memory=0.5), {}


def summers(rng: Rng) -> Sample:
    days = pd.date_range("2015-01-01", "2019-12-31")
    days = days[days.month.isin([6, 7, 8])]
    arc = -10 * ((days.day_of_year.to_numpy() - 197) / 46) ** 2
    return _around(arc, rng, days, memory=0.5), {}


def holidays(rng: Rng, *, are_given: bool = False) -> Sample:
    is_holiday = np.isin(np.arange(1100) % 364, HOLIDAYS)
    table = _around(-5.0 * is_holiday, rng).assign(holiday=is_holiday)
    return table, {"period": 7, "given": "holiday" if are_given else None}


def months_as_days(rng: Rng, *, fill: str) -> Sample:
    months = pd.date_range("2020-01-01", periods=36, freq="MS")
    days = _around(np.zeros(36), rng, months, memory=0.9).resample("D")
    return getattr(days, fill)(), {}


def outages(rng: Rng, *, fill: str) -> Sample:
    table = _around(np.zeros(600), rng, memory=0.8)
    for start in rng.integers(5, 570, 8):
        length = rng.integers(3, 20)
        table.iloc[start : start + length] = np.nan
    return getattr(table, fill)(), {}


CALENDARS: dict[str, Case] = {
    "a season that nobody declared": undeclared_season,
    "the same, with `period=1`": partial(undeclared_season, period=1),
    "seasons that drift": drifting_season,
    "working hours and weekends, with `period=24`": weekly_hours,
    "office hours across the change of clocks": change_of_clocks,
    "an arc through each summer, and no other days": summers,
    "holidays": holidays,
    "holidays, marked in `given`": partial(holidays, are_given=True),
    "months carried forward to days": partial(months_as_days, fill="ffill"),
    "months interpolated to days": partial(months_as_days, fill="interpolate"),
    "outages carried forward": partial(outages, fill="ffill"),
    "outages interpolated": partial(outages, fill="interpolate"),
}
