"""Each row's place on an even grid of times, on which a gap is a place that no row has."""

from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

_HOUR, _DAY, _YEAR = 3_600.0, 86_400.0, 365.2425 * 86_400.0
#: For each usual step between dates: its seconds, the steps in its usual cycle, and pandas's name for it.
_STEPS = {
    "second": (1.0, 1, "s"), "minute": (60.0, 1, "min"), "hour": (_HOUR, 24, "h"), "day": (_DAY, 7, "D"),
    "week": (7 * _DAY, 52, "W"), "month": (_YEAR / 12, 12, "MS"), "quarter": (_YEAR / 4, 4, "QS"),
    "year": (_YEAR, 1, "YS"),
}  # fmt: skip
# Months differ in length, clocks change, and loggers jitter: by up to this share of a step.
_SLACK = 0.15
_NAMED_SLACK = 0.05
# At least this share of the intervals between rows must be of one step.
_SINGLE_STEPS = 0.2
_MOST_PLACES_A_ROW = 20


@dataclass(frozen=True)
class Timeline:
    #: From 0, for each row in the table's order.
    places: Array
    #: What a report calls one step.
    step: str = "step"
    #: The steps in the cycle that such data usually have, or 1.
    period: int = 1


def read_timeline(time: Column) -> Timeline:
    """No time may be missing."""
    if not time.is_numeric:
        raise TypeError(
            f"time must hold dates or numbers, but {time.name!r} holds labels. Parse them, or sort the rows "
            "and leave time out."
        )
    gaps = _gaps(time)
    step = float(gaps[np.abs(gaps / np.quantile(gaps, _SINGLE_STEPS, method="lower") - 1) < 0.5].mean())
    name = next((k for k, known in _STEPS.items() if abs(step / known[0] - 1) < _NAMED_SLACK), None)
    name = name if time.is_date else None
    step = _STEPS[name][0] if name else step
    places = _places(time, gaps, step)
    if not time.is_date and places.max() > 2 * len(places):
        warn(
            f"Most steps between the first and the last time in {time.name!r} have no row, and count as "
            "gaps. If the numbers are codes for dates, such as 202401, convert them to dates.",
            SuspectInputWarning,
        )
    return _in_days(places) if name == "day" else Timeline(places, name or "step", _period(time, name, step))


def counted_timeline(positions: Column, period: int) -> Timeline:
    return Timeline(
        _places(positions, _gaps(positions), 1.0), {4: "quarter", 12: "month"}.get(period, "step"), period
    )


def _gaps(time: Column) -> Array:
    gaps = np.diff(np.sort(time.values))
    if not gaps.all():
        raise ValueError(
            f"{np.count_nonzero(gaps == 0):,} of the times in {time.name!r} repeat an earlier one, but a "
            "series has one row for each time. If the table holds several series, test one at a time. "
            f"Otherwise combine the rows of each time, {_how(time, gaps)}."
        )
    return gaps


def _places(time: Column, gaps: Array, step: float) -> Array:
    steps = np.rint(gaps / step)
    if steps.min() < 1 or np.abs(gaps / step - steps).max() > _SLACK:
        raise ValueError(
            f"The times in {time.name!r} are not evenly spaced, so a lag has no one length. Gaps are "
            f"allowed, but only of whole steps. Resample to an even grid first, {_how(time, gaps)}."
        )
    if steps.sum() > _MOST_PLACES_A_ROW * len(time.values):
        raise ValueError(
            f"The times in {time.name!r} leave over {1 - 1 / _MOST_PLACES_A_ROW:.0%} of their grid empty. "
            "Check them for a mistyped one, or test one stretch of the series."
        )
    places = np.empty(len(time.values), dtype=np.intp)
    places[np.argsort(time.values)] = np.append(0, np.cumsum(steps))
    return places


def _period(time: Column, name: str | None, step: float) -> int:
    if name is not None:
        return _STEPS[name][1]
    in_a_day = _DAY / step
    return round(in_a_day) if time.is_date and 2 <= in_a_day <= 288 and abs(in_a_day % 1 - 0.5) > 0.49 else 1


def _in_days(places: Array) -> Timeline:
    """Days of the week that never occur are no gaps: Monday follows Friday."""
    weekdays, in_week = np.unique(places % 7, return_inverse=True)
    if len(weekdays) not in (5, 6) or places.max() < 14:
        return Timeline(places, "day", 7)
    return Timeline(places // 7 * len(weekdays) + in_week, "business day", len(weekdays))


def _how(time: Column, gaps: Array) -> str:
    if not time.is_date:
        return "by rounding the times and taking means" if gaps.all() else "for example by their mean"
    usual = np.median(gaps[gaps > 0]) * (1 - _NAMED_SLACK) if gaps.any() else _DAY
    rule = next((known[2] for known in _STEPS.values() if known[0] >= usual), "YS")
    return f'for example with the dates as the index and data.resample("{rule}").mean()'
