"""Read one column of any dtype as numbers or as labels."""

import datetime
import decimal
import numbers
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hsictest._data import text
from hsictest._data.tables import RawColumn
from hsictest._typing import Array

_NUMBER_TYPES = (numbers.Real, decimal.Decimal)
_EXACT_IN_FLOAT = 2**53
_TICKS_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass(frozen=True, eq=False)
class Column:
    """Float64 values with NaN where missing: numbers less `origin`, or positions in `levels`."""

    name: Hashable
    values: Array
    is_numeric: bool = True
    levels: tuple[str, ...] = ()
    origin: float = 0.0
    is_date: bool = False

    def take(self, rows: Array) -> "Column":
        return replace(self, values=self.values[rows])


def read_column(raw: RawColumn) -> Column:
    name, series = raw.name, raw.values
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        if not dtype.ordered:
            return _labels(name, series, is_text=False)
        codes = series.cat.codes.to_numpy()
        return Column(name, np.where(codes < 0, np.nan, codes), levels=tuple(map(str, dtype.categories)))
    if isinstance(dtype, pd.PeriodDtype):
        return _times(name, series.dt.to_timestamp())
    if dtype.kind == "b":
        return _labels(name, series, is_text=False)
    if dtype.kind in "iu":
        return _integers(name, series)
    if dtype.kind == "f":
        return _floats(name, series.to_numpy(dtype=np.float64, na_value=np.nan))
    if dtype.kind in "mM":
        return _times(name, series)
    if isinstance(dtype, pd.StringDtype):
        return _labels(name, series, is_text=True)
    return _objects(name, series.astype(object))


def read_groups(raw: RawColumn) -> Column:
    """Read a grouping column, in which any value is just a label."""
    codes, levels = _factorize(raw.name, raw.values)
    if raw.values.dtype.kind not in "iufmM":
        text.warn_of_stray_labels(raw.name, levels)
    return Column(raw.name, np.where(codes < 0, np.nan, codes), is_numeric=False)


def _floats(name: Hashable, values: Array) -> Column:
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"Column {name!r} has {infinite.sum()} infinite value(s), the first in row "
            f"{infinite.argmax() + 1}. Replace them with finite numbers, or with NaN to drop those rows."
        )
    return Column(name, np.array(values, dtype=np.float64))


def _integers(name: Hashable, series: pd.Series) -> Column:
    present = series.notna().to_numpy()
    whole = series[present].to_numpy(dtype=np.uint64 if series.dtype.kind == "u" else np.int64)
    values = np.full(len(series), np.nan)
    if len(whole) and max(int(whole.max()), -int(whole.min())) > _EXACT_IN_FLOAT:
        # Neighbours this large would merge as floats; their differences do not.
        values[present] = (whole - whole.min()).astype(np.uint64)
        return Column(name, values, origin=float(whole.min()))
    values[present] = whole
    return Column(name, values)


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
    if types and all_are(datetime.timedelta, np.timedelta64):
        return _times(name, pd.to_timedelta(series.where(present, None)))
    if types and all_are(datetime.date, np.datetime64):
        return _times(name, pd.to_datetime(series.where(present, None), utc=True))
    if types and all_are(datetime.time):
        return _times(name, pd.to_timedelta(series.map(str, na_action="ignore").where(present, None)))
    if all_are(*_NUMBER_TYPES):
        return _python_numbers(name, items, present, whole=all_are(numbers.Integral))
    return _labels(name, series, is_text=True)


def _python_numbers(name: Hashable, items: Array, present: Array, *, whole: bool) -> Column:
    origin = 0
    if whole and len(items) and max(int(items.max()), -int(items.min())) > _EXACT_IN_FLOAT:
        origin = int(items.min())
        items = np.array([int(item) - origin for item in items], dtype=object)
    values = np.full(len(present), np.nan)
    try:
        values[present] = items.astype(np.float64)
        return replace(_floats(name, values), origin=float(origin))
    except OverflowError:
        raise ValueError(f"Column {name!r} holds a number too large for a float. Rescale it.") from None


def _labels(name: Hashable, series: pd.Series, *, is_text: bool) -> Column:
    codes, levels = _factorize(name, series)
    if levels:
        counts = np.bincount(codes[codes >= 0])
        if is_text:
            text.check_not_numbers(name, levels, counts)
        text.check_not_identifier(name, levels, counts)
        text.warn_of_stray_labels(name, levels)
    return Column(name, np.where(codes < 0, np.nan, codes), is_numeric=False, levels=tuple(levels))


def _factorize(name: Hashable, series: pd.Series) -> tuple[Array, list[str]]:
    """Number the labels alphabetically, so that neither row order nor dtype changes a result."""
    try:
        codes, uniques = pd.factorize(series)
    except TypeError:
        raise TypeError(
            f"Column {name!r} holds lists or other containers. Give each of their parts a column of its own."
        ) from None
    if series.dtype.kind in "iuf":
        order = np.argsort(np.asarray(uniques))
        labels = [str(label) for label in uniques]
    else:
        labels = [label.decode("latin-1") if isinstance(label, bytes) else str(label) for label in uniques]
        order = np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.intp)
    renumbered = np.append(np.argsort(order), -1)
    return renumbered[codes], [labels[k] for k in order]
