"""Columns as R sends them: doubles with NaN for NA, and for labels, their positions in `levels` from 1."""

import zoneinfo
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.named_columns import NamedColumns
from hsictest._tables.r.classes import refusal
from hsictest._typing import Array


def integer64(bits: Array) -> Any:
    """Read the integers of R's bit64 package, whose NA is the most negative one."""
    whole = bits.view(np.int64)
    return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)


def doubles(data: bytes | bytearray) -> Array:
    values = np.frombuffer(data, dtype="<f8").astype(np.float64)
    # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
    values[np.isnan(values)] = np.nan
    return values


def instants(seconds: Array, zone: str | None = None) -> Any:
    """Read seconds since 1970. Without a zone that Python knows, the times are those of UTC."""
    if np.isinf(seconds).any():
        return seconds
    microseconds = np.round(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    times = np.where(np.isnan(seconds), np.datetime64("NaT", "us"), microseconds.view("M8[us]"))
    if not zone:
        return times
    try:
        local = zoneinfo.ZoneInfo(zone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return times
    return pd.DatetimeIndex(times).tz_localize("UTC").tz_convert(local).array


def column(name: str, kind: str, values: Array, levels: Sequence[str] = (), zone: str | None = None) -> Any:
    if kind == "number":
        return values
    if kind == "seconds since 1970":
        return instants(values, zone)
    if kind == "logical":
        return pd.arrays.BooleanArray(values == 1, np.isnan(values))
    # A missing value gets the code -1.
    codes = np.nan_to_num(values).astype(np.int64) - 1
    if kind == "text":
        return np.array([*levels, None], dtype=object)[codes]
    if kind in ("factor", "ordered"):
        categories = pd.Index(list(levels), dtype=object)
        return pd.Categorical.from_codes(codes, categories, ordered=kind == "ordered")
    if kind == "integer64":
        # The levels are the integers' bits, in hexadecimal.
        bits = np.array([int(digits, 16) for digits in levels], dtype=np.uint64)
        return integer64(bits).take(codes, allow_fill=True)
    raise refusal(name, kind)


def _in_time_order(values: Any) -> pd.Series:
    """Give the values of a series an index that says so."""
    return pd.Series(values, pd.to_timedelta(np.arange(len(values))), dtype=values.dtype)


def table(columns: Sequence[dict[str, Any]], *, is_series: bool = False) -> NamedColumns:
    """Each column is decoded only if it is used, so R may leave out the values of the others."""

    def fetch(position: int) -> Any:
        sent = columns[position]
        numbers = doubles(sent.get("values") or b"")
        levels = sent.get("levels") or ()
        values = column(sent["name"], sent["kind"], numbers, levels, zone=sent.get("zone"))
        return _in_time_order(values) if is_series else values

    return NamedColumns([sent["name"] for sent in columns], fetch)
