"""Notice times that are codes for dates, and so have lost their calendar."""

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.timeline import HOUR
from hsictest._language import in_language
from hsictest._typing import Array
from hsictest._warnings import warn_of

# A spreadsheet's day numbers, from 1900 to 2099.
_FIRST_DAY = 1
_LAST_DAY = 73_050
# A day in 1954. A counter seldom starts this high.
_RECENT_DAY = 20_000
# The lengths in days of months, of quarters and of years.
_UNEVEN_STEPS = ({28, 29, 30, 31}, {89, 90, 91, 92}, {365, 366})
# Seconds since 1970, from 1989 to 2096.
_FIRST_SECOND = 6e8
_LAST_SECOND = 4e9


def warn_of_date_codes(time: Column, gaps: Array, length: int) -> None:
    """`gaps` lie between the sorted times, whose grid has `length` places."""
    first = time.values.min() + time.origin
    last = time.values.max() + time.origin
    if time.is_date:
        if first >= 0 and last < HOUR and gaps.min() < 60:
            warn_of(
                f"the dates in {time.name!r} all fall in the first hour of 1970, as when numbers were read "
                "in the wrong unit, so their seasons are unknown",
                f"For a spreadsheet's day numbers, use {_dates_from_days()}.",
            )
    elif length > 2 * len(time.values):
        warn_of(
            f"most steps between the first and the last time in {time.name!r} have no row, and count as gaps",
            "If the numbers are codes for dates, such as 202401, convert them to dates.",
        )
    elif _are_day_numbers(first, last, gaps):
        _warn_of_plain_numbers(time, "a spreadsheet's day numbers", _dates_from_days())
    elif _are_seconds_since_1970(first, last, gaps):
        _warn_of_plain_numbers(time, "seconds since 1970", _dates_from_seconds())


def _are_day_numbers(first: float, last: float, gaps: Array) -> bool:
    earliest = _FIRST_DAY if _are_uneven_days(gaps) else _RECENT_DAY
    return first >= earliest and last <= _LAST_DAY


def _are_uneven_days(gaps: Array) -> bool:
    """Whether the steps vary as months, quarters or years do. Longer ones may be gaps."""
    steps = set(np.unique(gaps[gaps < 1.5 * gaps.min()]).tolist())
    return len(steps) > 1 and any(steps <= lengths for lengths in _UNEVEN_STEPS)


def _are_seconds_since_1970(first: float, last: float, gaps: Array) -> bool:
    are_whole_minutes = not (gaps % 60).any()
    return first >= _FIRST_SECOND and last <= _LAST_SECOND and are_whole_minutes


def _warn_of_plain_numbers(time: Column, looks_like: str, conversion: str) -> None:
    warn_of(
        f"the times in {time.name!r} look like {looks_like}, but were read as plain numbers, so their "
        "seasons are unknown",
        f"If so, convert them with {conversion}.",
    )


def _dates_from_days() -> str:
    return in_language(
        python='pd.to_datetime(days, unit="D", origin="1899-12-30")',
        r='as.Date(days, origin = "1899-12-30")',
    )


def _dates_from_seconds() -> str:
    return in_language(
        python='pd.to_datetime(seconds, unit="s")',
        r='as.POSIXct(seconds, origin = "1970-01-01")',
    )
