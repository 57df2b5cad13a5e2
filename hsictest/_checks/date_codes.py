"""Notice times that are codes for dates, and so have lost their calendar."""

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

# A spreadsheet's day numbers from 1900 to 2099, and those from 1954 on, where a counter seldom starts.
_ANY_DAY, _RECENT_DAY, _LAST_DAY = 1, 20_000, 73_050
# The lengths in days of months, of quarters and of years.
_UNEVEN_STEPS = {28, 29, 30, 31}, {89, 90, 91, 92}, {365, 366}
# Seconds since 1970, from 1989 to 2096.
_FIRST_SECOND, _LAST_SECOND = 6e8, 4e9
_FROM_SPREADSHEET = 'pd.to_datetime(days, unit="D", origin="1899-12-30")'


def warn_of_date_codes(time: Column, gaps: Array, length: int) -> None:
    """`gaps` lie between the sorted times, whose grid has `length` places."""
    if problem := _problem(time, gaps, length):
        warn(problem, SuspectInputWarning)


def _problem(time: Column, gaps: Array, length: int) -> str | None:
    first, last = time.values.min() + time.origin, time.values.max() + time.origin
    lost = "so their seasons are unknown"
    if time.is_date:
        if first >= 0 and last < 3_600 and gaps.min() < 60:
            return (
                f"The dates in {time.name!r} all fall in the first hour of 1970, as when numbers were read "
                f"in the wrong unit, {lost}. For a spreadsheet's day numbers, use {_FROM_SPREADSHEET}."
            )
        return None
    if length > 2 * len(time.values):
        return (
            f"Most steps between the first and the last time in {time.name!r} have no row, and count as "
            "gaps. If the numbers are codes for dates, such as 202401, convert them to dates."
        )
    if first >= (_ANY_DAY if _are_uneven_days(gaps) else _RECENT_DAY) and last <= _LAST_DAY:
        return (
            f"The times in {time.name!r} look like a spreadsheet's day numbers, but were read as plain "
            f"numbers, {lost}. If so, convert them with {_FROM_SPREADSHEET}."
        )
    if first >= _FIRST_SECOND and last <= _LAST_SECOND and not (gaps % 60).any():
        return (
            f"The times in {time.name!r} look like seconds since 1970, but were read as plain numbers, "
            f'{lost}. If so, convert them with pd.to_datetime(seconds, unit="s").'
        )
    return None


def _are_uneven_days(gaps: Array) -> bool:
    """Whether the steps vary as months, quarters or years do. Longer ones may be gaps."""
    steps = set(np.unique(gaps[gaps < 1.5 * gaps.min()]).tolist())
    return len(steps) > 1 and any(steps <= lengths for lengths in _UNEVEN_STEPS)
