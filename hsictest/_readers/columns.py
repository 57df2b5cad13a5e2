"""Read one column of any dtype as numbers or as labels."""

import datetime
import decimal
import numbers
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hsictest._checks import distances, spelling, text, totals
from hsictest._data.columns import Column
from hsictest._data.rounding import merge_rounding
from hsictest._readers import labels, offsets
from hsictest._tables.series import from_numpy
from hsictest._tables.table import RawColumn
from hsictest._typing import Array

_NUMBER_TYPES = (numbers.Real, decimal.Decimal)
_TICKS_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_column(raw: RawColumn) -> Column:
    column = _by_dtype(raw.name, raw.values)
    if column.is_numeric and not (column.levels or column.origin or column.is_date):
        totals.warn_of_total_row(column.name, column.values)
        distances.warn_if_condensed(column.name, column.values)
    return column


def _by_dtype(name: Hashable, series: pd.Series) -> Column:
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        series = _merged_labels(series)
        if not dtype.ordered:
            return _labels(name, series, is_text=False)
        return _positions(name, series)
    if isinstance(dtype, pd.PeriodDtype):
        return _times(name, _starts(series))
    if dtype.kind == "b":
        return _labels(name, series, is_text=False)
    if dtype.kind in "iu":
        return _integers(name, series)
    if dtype.kind == "f" and dtype.itemsize <= 8:
        return _floats(name, series.to_numpy(dtype=np.float64, na_value=np.nan))
    if dtype.kind in "mM":
        return _times(name, series)
    if isinstance(dtype, pd.StringDtype):
        return _labels(name, series, is_text=True)
    return _objects(name, series.astype(object))


def read_groups(raw: RawColumn) -> Column:
    """Read a grouping column, in which any value is just a label."""
    groups = labels.unordered(raw.name, _merged_labels(raw.values))
    if raw.values.dtype.kind not in "iufmM":
        spelling.warn_of_stray_labels(raw.name, groups.levels, groups.to_text, ordered=False)
    return Column(raw.name, groups.values, is_numeric=False)


def _merged_labels(series: pd.Series) -> pd.Series:
    """Make one label of floats that differ only by rounding."""
    is_category = isinstance(series.dtype, pd.CategoricalDtype)
    dtype = series.cat.categories.dtype if is_category else series.dtype
    if dtype.kind != "f" or dtype.itemsize > 8:
        return series
    values = series.astype(dtype).to_numpy(dtype=np.float64, na_value=np.nan)
    merged = merge_rounding(values)
    if merged is values:
        return series
    if not is_category:
        return pd.Series(merged)
    # Each category moves to its bunch's value, and the bunch takes the place of its first member.
    moved = dict(zip(values.tolist(), merged.tolist(), strict=True))
    categories = list(dict.fromkeys(moved.get(each, each) for each in series.cat.categories.tolist()))
    return pd.Series(pd.Categorical(merged, categories, ordered=series.cat.ordered))


def _floats(name: Hashable, values: Array) -> Column:
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"Column {name!r} has {infinite.sum()} infinite value(s), the first in row "
            f"{infinite.argmax() + 1}. Replace them with finite numbers, or with NaN to drop those rows."
        )
    return Column(name, merge_rounding(np.array(values, dtype=np.float64)))


def _integers(name: Hashable, series: pd.Series) -> Column:
    present = series.notna().to_numpy()
    whole = series[present].to_numpy(dtype=np.uint64 if series.dtype.kind == "u" else np.int64)
    values = np.full(len(series), np.nan)
    values[present], origin = offsets.of_integers(name, whole)
    return Column(name, values, origin=origin)


def _times(name: Hashable, series: pd.Series) -> Column:
    """Read dates and time spans in seconds."""
    if getattr(series.dtype, "tz", None) is not None:
        series = series.dt.tz_convert(None)
    times = series.to_numpy()
    ticks = _integers(name, pd.Series(pd.arrays.IntegerArray(times.astype(np.int64), np.isnat(times))))
    per_second = _TICKS_PER_SECOND[np.datetime_data(times.dtype)[0]]
    return Column(
        name, ticks.values / per_second, origin=ticks.origin / per_second, is_date=times.dtype.kind == "M"
    )


def _starts(periods: pd.Series) -> pd.Series:
    try:
        return periods.dt.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds, which span the years 1677 to 2262.
        return pd.Series(periods.array.asfreq("s", how="start").asi8.view("M8[s]"))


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


def _objects(name: Hashable, series: pd.Series) -> Column:
    present = series.notna().to_numpy()
    items = series.to_numpy()[present]
    types = set(map(type, items))

    def all_are(*kinds: type) -> bool:
        return all(issubclass(found, kinds) for found in types)

    if any(issubclass(found, complex | np.complexfloating) for found in types):
        raise TypeError(
            f"Column {name!r} holds complex numbers. Pass their real and imaginary parts as two columns."
        )
    if types and all_are(bool, np.bool_):
        return _labels(name, series, is_text=False)
    if types in ({np.timedelta64}, {np.datetime64}) and all(map(_has_rare_unit, items)):
        times = np.full(len(series), "NaT", dtype=np.result_type(*{item.dtype for item in items}))
        times[present] = list(items)
        return _by_dtype(name, from_numpy(times))
    if types and all_are(pd.Period):
        return _times(name, _dates(series.map(lambda period: period.start_time, na_action="ignore")))
    if types and all_are(datetime.timedelta, np.timedelta64):
        return _times(name, pd.to_timedelta(series.where(present, None)))
    if types and all_are(datetime.date, np.datetime64):
        return _times(name, _dates(series.where(present, None)))
    if types and all_are(datetime.time):
        return _times(name, pd.to_timedelta(series.map(_since_midnight, na_action="ignore")))
    if all_are(*_NUMBER_TYPES):
        return _python_numbers(name, items, present, whole=all_are(numbers.Integral))
    return _labels(name, series, is_text=True)


def _python_numbers(name: Hashable, items: Array, present: Array, *, whole: bool) -> Column:
    values = np.full(len(present), np.nan)
    try:
        values[present], origin = offsets.of_objects(name, items, whole=whole)
    except OverflowError:
        raise ValueError(f"Column {name!r} holds a number too large for a float. Rescale it.") from None
    return replace(_floats(name, values), origin=origin)


def _positions(name: Hashable, series: pd.Series) -> Column:
    found = labels.ordered(name, series)
    used = [level for level, count in zip(found.levels, found.counts, strict=True) if count]
    spelling.warn_of_stray_labels(name, used, found.to_text, ordered=True)
    return Column(name, found.values, levels=tuple(found.levels))


def _labels(name: Hashable, series: pd.Series, *, is_text: bool) -> Column:
    found = labels.unordered(name, series)
    if found.levels:
        counts = found.counts
        if is_text:
            text.check_not_numbers(name, found.levels, counts)
        text.check_not_identifier(name, found.levels, counts)
        if is_text:
            text.warn_of_measures(name, found.levels)
        spelling.warn_of_stray_labels(name, found.levels, found.to_text, ordered=False)
    return Column(name, found.values, is_numeric=False, levels=tuple(found.levels))
