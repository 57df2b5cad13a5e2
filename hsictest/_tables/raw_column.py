"""One column as the user gave it, from any library, as a named pandas Series."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables import series
from hsictest._tables.containers import check_in_order, check_loaded, is_dask, is_from, library_of, row_labels


@dataclass(frozen=True)
class RawColumn:
    """A column as the user gave it; `index` is None where it came without one."""

    name: Hashable
    values: pd.Series
    index: pd.Index | None


def raw_column(values: Any, name: Hashable) -> RawColumn:
    values = computed(values)
    return RawColumn(name, _as_series(values, name), row_labels(values))


def computed(values: Any) -> Any:
    """Read as an array, Dask's values would be computed too, but lose their categories and their index."""
    if is_dask(values) and hasattr(values, "__array__"):
        return values.compute()
    return values


def out_of_r(values: Any) -> Any:
    """Convert an rpy2 object, and leave any other as it is."""
    if library_of(values) != "rpy2":
        return values
    from hsictest._tables.r.rpy2_objects import from_r

    return from_r(values)


def described(values: Any) -> str:
    """For an error about values of the wrong kind."""
    if isinstance(values, np.ndarray):
        return f"an array of {values.ndim} dimensions"
    if isinstance(values, str):
        return f"the text {values!r}"
    return f"a value of type {type(values).__name__}"


def _as_series(values: Any, name: Hashable) -> pd.Series:
    values = out_of_r(values)
    if isinstance(values, pd.Series):
        return series.from_pandas(values)
    if is_from(values, "pyarrow", "Array", "ChunkedArray"):
        return series.from_arrow(values)
    if is_from(values, "polars", "Series"):
        return series.from_polars(values)
    if isinstance(values, pd.Index | pd.api.extensions.ExtensionArray):
        flat = values.to_flat_index() if isinstance(values, pd.MultiIndex) else values
        return series.from_pandas(pd.Series(flat))
    if isinstance(values, Sequence) and not isinstance(values, str | bytes):
        return pd.Series(list(values), dtype=object)
    check_loaded(values, repr(name))
    check_in_order(values, repr(name))
    dimensions = np.ndim(values) if hasattr(values, "__array__") else 0
    if dimensions == 1:
        return series.from_numpy(values)
    if dimensions:
        fix = "Reshape it to rows by columns, and in a table give each of its columns a name of its own."
    else:
        fix = "A name stands for a column only if you pass the table first, as data."
    raise TypeError(
        f"{name!r} must be a list, array or Series with one value for each row, not "
        f"{described(values)}. {fix}"
    )
