"""Read one column of any dtype as numbers or as labels."""

import decimal
import numbers
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from hsictest._checks import distances, spelling, text, totals
from hsictest._data.columns import Column
from hsictest._data.rounding import merge_rounding
from hsictest._language import in_language
from hsictest._readers import labels, offsets
from hsictest._readers.dates import all_are, as_times, starts_of
from hsictest._tables.table import RawColumn
from hsictest._typing import Array

_TICKS_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_column(raw: RawColumn) -> Column:
    column = _by_dtype(raw.name, raw.values)
    is_plain_numbers = column.is_numeric and not (column.levels or column.origin or column.is_date)
    if is_plain_numbers:
        totals.warn_of_total_row(column.name, column.values)
        distances.warn_if_condensed(column.name, column.values)
    return column


def _by_dtype(name: Hashable, series: pd.Series) -> Column:
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        series = _merged_labels(series)
        return _ordered_categories(name, series) if dtype.ordered else _labels(name, series, is_text=False)
    if isinstance(dtype, pd.PeriodDtype):
        return _times(name, starts_of(series))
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
    with_repeats = [moved.get(category, category) for category in series.cat.categories.tolist()]
    categories = list(dict.fromkeys(with_repeats))
    return pd.Series(pd.Categorical(merged, categories, ordered=series.cat.ordered))


def _floats(name: Hashable, values: Array) -> Column:
    infinite = np.isinf(values)
    if infinite.any():
        missing = in_language(python="NaN", r="NA")
        raise ValueError(
            f"Column {name!r} has {infinite.sum()} infinite value(s), the first in row "
            f"{infinite.argmax() + 1}. Replace them with finite numbers, or with {missing} to drop those "
            "rows."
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
    with_gaps = pd.arrays.IntegerArray(times.astype(np.int64), np.isnat(times))
    ticks = _integers(name, pd.Series(with_gaps))
    per_second = _TICKS_PER_SECOND[np.datetime_data(times.dtype)[0]]
    return Column(
        name, ticks.values / per_second, origin=ticks.origin / per_second, is_date=times.dtype.kind == "M"
    )


def _objects(name: Hashable, series: pd.Series) -> Column:
    present = series.notna().to_numpy()
    items = series.to_numpy()[present]
    types = set(map(type, items))
    if any(issubclass(found, complex | np.complexfloating) for found in types):
        raise TypeError(
            f"Column {name!r} holds complex numbers. Pass their real and imaginary parts as two columns."
        )
    if types and all_are(types, bool, np.bool_):
        return _labels(name, series, is_text=False)
    times = as_times(series, present, types)
    if times is not None:
        return _by_dtype(name, times)
    if all_are(types, numbers.Real, decimal.Decimal):
        return _python_numbers(name, items, present, whole=all_are(types, numbers.Integral))
    return _labels(name, series, is_text=True)


def _ordered_categories(name: Hashable, series: pd.Series) -> Column:
    """Read them as numbers: their positions in the order."""
    found = labels.ordered(name, series)
    used = [level for level, count in zip(found.levels, found.counts, strict=True) if count]
    spelling.warn_of_stray_labels(name, used, found.to_text, ordered=True)
    return Column(name, found.values, levels=tuple(found.levels))


def _python_numbers(name: Hashable, items: Array, present: Array, *, whole: bool) -> Column:
    values = np.full(len(present), np.nan)
    try:
        values[present], origin = offsets.of_objects(name, items, whole=whole)
    except OverflowError:
        raise ValueError(f"Column {name!r} holds a number too large for a float. Rescale it.") from None
    return replace(_floats(name, values), origin=origin)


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
