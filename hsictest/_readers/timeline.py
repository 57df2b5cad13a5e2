"""Find the even grid on which a column of times lies, and refuse times that lie on none."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hsictest._checks.date_codes import warn_of_date_codes
from hsictest._data.columns import Column
from hsictest._data.timeline import DAY, HOUR, WEEK, YEAR, Timeline
from hsictest._language import in_language
from hsictest._typing import Array


class _Step(NamedTuple):
    seconds: float
    pandas_rule: str
    #: As R's cut() knows it.
    r_unit: str


_STEPS = {
    "second": _Step(1.0, "s", "sec"),
    "minute": _Step(60.0, "min", "min"),
    "hour": _Step(HOUR, "h", "hour"),
    "day": _Step(DAY, "D", "day"),
    "week": _Step(WEEK, "W", "week"),
    "month": _Step(YEAR / 12, "MS", "month"),
    "quarter": _Step(YEAR / 4, "QS", "quarter"),
    "year": _Step(YEAR, "YS", "year"),
}
_PARTS_OF_A_YEAR = {4: "quarter", 12: "month"}
# Months differ in length, clocks change, and loggers jitter: by up to this share of a step.
_SLACK = 0.15
# A step within this share of an hour, a month and so on is called by that name.
_NAMED_SLACK = 0.05
# At least this share of the intervals between rows must be of one step.
_SINGLE_STEPS = 0.2
_MOST_PLACES_A_ROW = 20
# Numbers in this range that rise by twelfths or quarters are years with a fraction, as R's time() gives.
_FIRST_YEAR = 1500
_LAST_YEAR = 2200


def read_timeline(time: Column, zone: Any = None) -> Timeline:
    """No time may be missing. Dates are in UTC, and `zone` is that of their local clock."""
    if not time.is_numeric:
        raise TypeError(
            f"time must hold dates or numbers, but {time.name!r} holds labels. Parse them, or sort the rows "
            "and leave time out."
        )
    gaps = _gaps(time)
    shortest = np.quantile(gaps, _SINGLE_STEPS, method="lower")
    is_single_step = np.abs(gaps / shortest - 1) < 0.5
    step = float(gaps[is_single_step].mean())
    timeline = _of_dates(time, gaps, step, zone) if time.is_date else _of_numbers(time, gaps, step)
    if timeline.step == "step":
        warn_of_date_codes(time, gaps, timeline.length)
    return timeline


def counted_timeline(positions: Column, period: int) -> Timeline:
    places = _places(positions, _gaps(positions), 1.0)
    return Timeline(places, _PARTS_OF_A_YEAR.get(period, "step"), period)


def _of_numbers(time: Column, gaps: Array, step: float) -> Timeline:
    places = _places(time, gaps, step)
    if time.values.min() >= _FIRST_YEAR and time.values.max() <= _LAST_YEAR and not time.origin:
        for period, name in _PARTS_OF_A_YEAR.items():
            if _is_near(step, 1 / period):
                return Timeline(places, name, period)
    return Timeline(places)


def _of_dates(time: Column, gaps: Array, step: float, zone: Any) -> Timeline:
    name = next((name for name, known in _STEPS.items() if _is_near(step, known.seconds)), "step")
    if name != "step":
        step = _STEPS[name].seconds
    period = next((period for period, part in _PARTS_OF_A_YEAR.items() if part == name), 1)
    timeline = Timeline(
        places=_places(time, gaps, step),
        step=name,
        period=period,
        local_times=_local_times(time, zone),
        step_seconds=step,
    )
    return _in_days(timeline) if name == "day" else timeline


def _is_near(step: float, known: float) -> bool:
    return abs(step / known - 1) < _NAMED_SLACK


def _local_times(time: Column, zone: Any) -> Array:
    seconds = time.values + time.origin
    if zone is None:
        return seconds
    universal = pd.DatetimeIndex(seconds.round().astype("M8[s]"))
    local = universal.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return seconds + (local - universal).total_seconds().to_numpy()


def _gaps(time: Column) -> Array:
    gaps = np.diff(np.sort(time.values))
    if not gaps.all():
        raise ValueError(
            f"{np.count_nonzero(gaps == 0):,} of the times in {time.name!r} repeat an earlier one, but a "
            "series has one row for each time. If the table holds several series, test one at a time. "
            f"Otherwise combine the rows of each time, {_how_to_combine(time, gaps)}."
        )
    return gaps


def _places(time: Column, gaps: Array, step: float) -> Array:
    steps = np.rint(gaps / step)
    if steps.min() < 1 or np.abs(gaps / step - steps).max() > _SLACK:
        raise ValueError(
            f"The times in {time.name!r} are not evenly spaced, so a lag has no one length. Gaps are "
            "allowed, but only of whole steps. Resample to an even grid first, "
            f"{_how_to_combine(time, gaps)}."
        )
    if steps.sum() > _MOST_PLACES_A_ROW * len(time.values):
        raise ValueError(
            f"The times in {time.name!r} leave over {1 - 1 / _MOST_PLACES_A_ROW:.0%} of their grid empty. "
            "Check them for a mistyped one, or test one stretch of the series."
        )
    places = np.empty(len(time.values), dtype=np.intp)
    places[np.argsort(time.values)] = np.append(0, np.cumsum(steps))
    return places


def _in_days(timeline: Timeline) -> Timeline:
    """Days of the week that never occur are no gaps: Monday follows Friday."""
    places = timeline.places
    weekdays, in_week = np.unique(places % 7, return_inverse=True)
    if len(weekdays) not in (5, 6) or places.max() < 14:
        return replace(timeline, period=7)
    return replace(
        timeline,
        places=places // 7 * len(weekdays) + in_week,
        step="business day",
        period=len(weekdays),
        step_seconds=WEEK / len(weekdays),
    )


def _how_to_combine(time: Column, gaps: Array) -> str:
    if not time.is_date:
        return "by rounding the times and taking means" if gaps.all() else "for example by their mean"
    usual_gap = np.median(gaps[gaps > 0]) * (1 - _NAMED_SLACK) if gaps.any() else DAY
    step = next((known for known in _STEPS.values() if known.seconds >= usual_gap), _STEPS["year"])
    return in_language(
        python=f'for example with the dates as the index and data.resample("{step.pandas_rule}").mean()',
        r=f'for example with aggregate() over cut(dates, "{step.r_unit}")',
    )
