"""The times or the names of an R object's rows, as the index by which pandas objects are paired."""

from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.r.classes import LIKELY_YEARS
from hsictest._tables.r.columns import instants
from hsictest._tables.r.rpy2_values import attribute, base, classes_of, numbers, stored, texts, time_zone
from hsictest._typing import Array

#: The steps in a year, for each of zoo's classes of time.
_CALENDAR_FREQUENCIES = {"yearmon": 12, "yearqtr": 4}


def row_index(value: Any) -> pd.Index | None:
    classes = classes_of(value)
    if "ts" in classes:
        start, end, frequency = numbers(attribute(value, "tsp"))
        return _regular(np.linspace(start, end, base["NROW"](value)[0]), frequency)
    if "xts" in classes:
        return _of_xts(attribute(value, "index"))
    if "zoo" in classes:
        return _of_zoo(attribute(value, "index"), attribute(value, "frequency"))
    return _names(value)


def _of_zoo(index: Any, frequency: Any) -> pd.Index:
    classes = classes_of(index)
    if any(name in _CALENDAR_FREQUENCIES for name in classes):
        return pd.DatetimeIndex(_first_days(stored(index)))
    if "Date" in classes:
        return pd.DatetimeIndex(instants(86_400 * numbers(index)))
    if "POSIXt" in classes:
        return pd.DatetimeIndex(instants(numbers(index), time_zone(index)))
    if "factor" in classes or base["is.character"](index)[0]:
        return pd.Index(texts(index))
    if frequency is not None:
        return _regular(numbers(index), frequency[0])
    return pd.to_timedelta(numbers(index), unit="s")


def _of_xts(index: Any) -> pd.Index:
    """xts keeps every kind of time in seconds."""
    times = pd.DatetimeIndex(instants(numbers(index), time_zone(index)))
    classes = set(attribute(index, "tclass") or ())
    are_dates = not classes.isdisjoint({"Date", *_CALENDAR_FREQUENCIES})
    return times.tz_localize(None).normalize() if are_dates else times


def _regular(times: Array, frequency: float) -> pd.Index:
    """Months, quarters and years become dates. Other steps are counted."""
    are_months = np.allclose(12 * times, np.rint(12 * times), rtol=0, atol=0.01)
    are_years = ((times >= LIKELY_YEARS[0]) & (times < LIKELY_YEARS[1])).all()
    # Months and quarters need their calendar for its seasons, also where they start in the year 1.
    has_seasons = frequency in _CALENDAR_FREQUENCIES.values() and ((times >= 1) & (times < 10_000)).all()
    if are_months and (has_seasons or (frequency == 1 and are_years)):
        return pd.DatetimeIndex(_first_days(times))
    return pd.to_timedelta(np.round(times * frequency, 3), unit="s")


def _first_days(years: Array) -> Array:
    months = np.rint(12 * (years - 1970)).astype(np.int64)
    return months.view("M8[M]").astype("M8[us]")


def _names(value: Any) -> pd.Index | None:
    """Automatic row names, and names that repeat, do not identify a row."""
    is_frame = "data.frame" in classes_of(value)
    if is_frame:
        if base[".row_names_info"](value)[0] <= 0:
            return None
    elif not base["is.atomic"](value)[0]:
        return None
    has_rows = is_frame or attribute(value, "dim") is not None
    labels = texts(base["rownames" if has_rows else "names"](value))
    if not labels or None in labels or len(set(labels)) < len(labels):
        return None
    # R counts rows from 1, and pandas from 0.
    if set(labels) == {str(k + 1) for k in range(len(labels))}:
        return pd.Index([int(str(label)) - 1 for label in labels])
    return pd.Index(labels)
