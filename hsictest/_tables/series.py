"""Turn one column of NumPy, polars, Arrow or sparse values into a plain pandas Series, losing no digit."""

from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from hsictest._typing import Array

_TICKS_PER_NANOSECOND = {"ps": 10**3, "fs": 10**6, "as": 10**9}


def from_numpy(values: Any) -> pd.Series:
    array = np.asarray(values)
    is_text_or_records = array.dtype.kind in "USTV"
    if is_text_or_records:
        array = array.astype(object)
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.dtype.kind in "mM":
        array = _in_pandas_units(array)
    series = pd.Series(array)
    if not np.ma.isMaskedArray(values):
        return series
    can_hold_gaps = series.dtype.kind in "fmM"
    if not can_hold_gaps:
        series = series.astype(object)
    return series.mask(np.ma.getmaskarray(values))


def from_pandas(series: pd.Series) -> pd.Series:
    if isinstance(series.dtype, pd.ArrowDtype):
        return from_arrow(series.array.__arrow_array__()).set_axis(series.index)
    if isinstance(series.dtype, pd.SparseDtype):
        return _dense(series.array).set_axis(series.index)
    return series


def from_polars(series: Any) -> pd.Series:
    # Series.to_pandas would need pyarrow, which polars users may not have.
    kind = str(series.dtype.base_type())
    if kind == "Enum":
        return pd.Series(pd.Categorical(series.to_list(), series.dtype.categories.to_list(), ordered=True))
    if kind == "Categorical":
        return pd.Series(pd.Categorical(series.to_list()))
    if kind == "Time":
        nanoseconds = series.to_physical().fill_null(0).to_numpy()
        return _time_spans(nanoseconds, series.is_null().to_numpy(), "ns")
    if kind in ("Int128", "UInt128"):
        narrow = series.cast(import_module("polars").Int64, strict=False)
        if narrow.null_count() == series.null_count():
            return from_polars(narrow)
    elif kind.startswith(("Int", "UInt")):
        return _integers(series.fill_null(0).to_numpy(), series.is_null().to_numpy())
    elif kind.startswith(("Float", "Date", "Duration")):
        return from_numpy(series.to_numpy())
    return pd.Series(series.to_list(), dtype=object)


def from_arrow(values: Any) -> pd.Series:
    pa = import_module("pyarrow")
    kind = values.type
    if pa.types.is_integer(kind):
        return _integers(np.asarray(values.fill_null(0)), np.asarray(values.is_null()))
    if pa.types.is_time(kind):
        ticks = values.cast(pa.int64() if kind.bit_width == 64 else pa.int32()).fill_null(0)
        return _time_spans(np.asarray(ticks), np.asarray(values.is_null()), kind.unit)
    if pa.types.is_dictionary(kind):
        return _categories(values)
    if pa.types.is_run_end_encoded(kind):
        return from_arrow(import_module("pyarrow.compute").run_end_decode(values))
    if pa.types.is_union(kind):
        return pd.Series(values.to_pylist(), dtype=object)
    converted = values.to_pandas()
    wraps_integers = isinstance(kind, pa.BaseExtensionType) and pa.types.is_integer(kind.storage_type)
    if wraps_integers and values.null_count and converted.dtype.kind == "f":
        # The gaps have turned the integers into floats.
        return from_arrow(values.cast(kind.storage_type))
    return converted


def _integers(filled: Array, missing: Array) -> pd.Series:
    """polars and Arrow would mark the gaps with NaN, which rounds the other values to floats."""
    return pd.Series(pd.arrays.IntegerArray(filled, missing) if missing.any() else filled)


def _time_spans(ticks: Array, missing: Array, unit: str) -> pd.Series:
    return pd.Series(ticks.astype(f"m8[{unit}]")).mask(missing)


def _categories(encoded: Any) -> pd.Series:
    """An Arrow dictionary may hold nulls and repeats, unlike pandas' categories."""
    entries, positions = _one_dictionary(encoded)
    try:
        codes, categories = pd.factorize(entries)
    except TypeError:  # The entries are containers, which are refused by name when the column is read.
        return entries.reindex(positions).reset_index(drop=True)
    row_codes = np.append(codes, -1)[positions]
    return pd.Series(pd.Categorical.from_codes(row_codes, categories, ordered=encoded.type.ordered))


def _one_dictionary(encoded: Any) -> tuple[pd.Series, Array]:
    """Join the chunks' dictionaries. Return the entries, and each row's position in them or -1 for a null."""
    pa = import_module("pyarrow")
    chunks = getattr(encoded, "chunks", [encoded]) or [pa.array([], encoded.type)]
    dictionaries = [chunks[0].dictionary]
    positions = []
    start = 0
    for k, chunk in enumerate(chunks):
        if k > 0 and not chunk.dictionary.equals(dictionaries[-1]):
            start += len(dictionaries[-1])
            dictionaries.append(chunk.dictionary)
        indices = np.asarray(chunk.indices.cast(pa.int64()).fill_null(-1))
        positions.append(np.where(indices < 0, -1, start + indices))
    return from_arrow(pa.chunked_array(dictionaries)), np.concatenate(positions)


def _dense(sparse: Any) -> pd.Series:
    if sparse.dtype.subtype.kind not in "iub" or not pd.isna(sparse.fill_value):
        return pd.Series(sparse.to_dense())
    # to_dense would cast the NaN of the gaps to an integer or to True.
    stored = pd.Series(pd.array(sparse.sp_values), index=sparse.sp_index.to_int_index().indices)
    return stored.reindex(range(len(sparse)))


def _in_pandas_units(times: Array) -> Array:
    """pandas holds s, ms, us and ns. It cuts finer units short, and refuses or misreads some others."""
    unit = np.datetime_data(times.dtype)[0]
    kind = times.dtype.kind
    if unit not in _TICKS_PER_NANOSECOND:
        held_unit = unit if unit in ("ms", "us", "ns") else "s"
        return times.astype(f"{kind}8[{held_unit}]", copy=False)
    ticks = times.astype(f"{kind}8[{unit}]").astype(np.int64)
    missing = np.isnat(times)
    are_whole_nanoseconds = not (ticks[~missing] % _TICKS_PER_NANOSECOND[unit]).any()
    if are_whole_nanoseconds:
        return times.astype(f"{kind}8[ns]")
    per_second = 10**9 * _TICKS_PER_NANOSECOND[unit]
    seconds = np.array([Fraction(tick, per_second) for tick in ticks.tolist()])
    return np.where(missing, np.nan, seconds)
