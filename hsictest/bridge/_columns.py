"""Columns as R sends them: doubles with NaN for NA, and for labels, their positions in `levels` from 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.tables import Table
from hsictest._typing import Array


def doubles(data: bytes | bytearray) -> Array:
    values = np.frombuffer(data, dtype="<f8").astype(np.float64)
    # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
    values[np.isnan(values)] = np.nan
    return values


def column(name: str, kind: str, values: Array, levels: Sequence[str] = ()) -> Any:
    if kind == "number":
        return values
    if kind == "seconds since 1970":
        whole, finite = np.round(np.where(np.isfinite(values), values, 0) * 1e6), np.isfinite(values)
        return (
            values
            if np.isinf(values).any()
            else np.where(finite, whole.astype(np.int64).view("M8[us]"), np.datetime64("NaT", "us"))
        )
    if kind == "logical":
        return pd.arrays.BooleanArray(values == 1, np.isnan(values))
    codes = np.nan_to_num(values).astype(np.int64) - 1
    if kind == "text":
        return np.array([*levels, None], dtype=object)[codes]
    if kind in ("factor", "ordered"):
        return pd.Categorical.from_codes(
            codes, pd.Index(list(levels), dtype=object), ordered=kind == "ordered"
        )
    raise TypeError(
        f"Column {name!r} is of type {kind}, which cannot be tested. Convert it to numbers or a factor."
    )


def table(columns: Sequence[dict[str, Any]]) -> Table:
    """Each column is decoded only if it is used, so R may leave out the values of the others."""

    def fetch(position: int) -> Any:
        sent = columns[position]
        return column(
            sent["name"], sent["kind"], doubles(sent.get("values") or b""), sent.get("levels") or ()
        )

    return Table([sent["name"] for sent in columns], fetch)
