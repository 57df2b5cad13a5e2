"""Turn periods and Python's objects for dates, times and spans into a Series of one time dtype."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.series import from_numpy
from hsictest._typing import Array


def starts_of(periods: pd.Series) -> pd.Series:
    try:
        return periods.dt.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds, which span the years 1677 to 2262.
        return pd.Series(periods.array.asfreq("s", how="start").asi8.view("M8[s]"))


def as_times(objects: pd.Series, present: Array, types: set[type]) -> pd.Series | None:
    """Return None unless all that are present are times of one kind. `types` are theirs.

    Times too fine for pandas come back as exact numbers of seconds.
    """
    if not types:
        return None
    items = objects.to_numpy()[present]
    if types in ({np.timedelta64}, {np.datetime64}) and all(map(_has_rare_unit, items)):
        times = np.full(len(objects), "NaT", dtype=np.result_type(*{item.dtype for item in items}))
        times[present] = list(items)
        return from_numpy(times)
    if all_are(types, pd.Period):
        return _dates(objects.map(lambda period: period.start_time, na_action="ignore"))
    if all_are(types, datetime.timedelta, np.timedelta64):
        return pd.to_timedelta(objects.where(present, None))
    if all_are(types, datetime.date, np.datetime64):
        return _dates(objects.where(present, None))
    if all_are(types, datetime.time):
        return pd.to_timedelta(objects.map(_since_midnight, na_action="ignore"))
    return None


def all_are(types: set[type], *kinds: type) -> bool:
    return all(issubclass(found, kinds) for found in types)


def _dates(objects: pd.Series) -> pd.Series:
    try:
        return pd.to_datetime(objects, utc=True)
    except pd.errors.OutOfBoundsDatetime:
        return pd.Series(np.array([pd.Timestamp(date).to_datetime64() for date in objects], dtype="M8[us]"))


def _since_midnight(time: datetime.time) -> datetime.timedelta:
    on_the_clock = datetime.timedelta(
        hours=time.hour, minutes=time.minute, seconds=time.second, microseconds=time.microsecond
    )
    return on_the_clock - (time.utcoffset() or datetime.timedelta())


def _has_rare_unit(time: Any) -> bool:
    """Whether pandas would refuse this NumPy scalar, or cut it short."""
    unit = np.datetime_data(time.dtype)[0]
    return unit in ("ps", "fs", "as") or (unit in ("Y", "M") and time.dtype.kind == "m")
