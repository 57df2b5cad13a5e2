"""One view of every kind of table and array that users pass, as named pandas Series."""

import difflib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class RawColumn:
    """A column as the user gave it; `index` is None where it came without one."""

    name: Hashable
    values: pd.Series
    index: pd.Index | None


@dataclass(frozen=True)
class Table:
    """Columns by label, converted only when asked for."""

    labels: list[Hashable]
    fetch: Callable[[int], Any]

    def has(self, label: Any) -> bool:
        return is_label(label) and label in self._positions

    def at(self, position: int) -> RawColumn:
        return raw_column(self.fetch(position), self.labels[position])

    def position(self, label: Any) -> int:
        if not self.has(label):
            raise KeyError(self._unknown(label))
        found = self._positions[label]
        if len(found) > 1:
            raise ValueError(f"The data has {len(found)} columns named {label!r}. Rename or drop the extras.")
        return found[0]

    def column(self, label: Any) -> RawColumn:
        return self.at(self.position(label))

    @cached_property
    def _positions(self) -> dict[Hashable, list[int]]:
        positions: dict[Hashable, list[int]] = {}
        for position, label in enumerate(self.labels):
            positions.setdefault(label, []).append(position)
        return positions

    def _unknown(self, label: Any) -> str:
        by_text = {str(known).casefold().strip(): known for known in self.labels}
        close = difflib.get_close_matches(str(label).casefold().strip(), list(by_text), n=1, cutoff=0.5)
        if close:
            return f"No column {label!r} in the data. Did you mean {by_text[close[0]]!r}?"
        shown = ", ".join(repr(known) for known in self.labels[:8]) + (", ..." if self.labels[8:] else "")
        return f"No column {label!r} in the data. Its columns are: {shown}."


def is_label(value: Any) -> bool:
    if _library(value) in ("polars", "pyarrow", "rpy2"):
        return False
    try:
        hash(value)
    except TypeError:
        return False
    return not isinstance(value, range)


def as_table(data: Any) -> Table | None:
    """Return `data` as a Table if it has named columns."""
    if _library(data) == "rpy2":
        data = _from_r(data)
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.DataFrame):
        return Table(list(data.columns), lambda k: data.iloc[:, k])
    if isinstance(data, Mapping):
        keys = list(data)
        return Table(keys, lambda k: data[keys[k]])
    if isinstance(data, np.ndarray) and data.dtype.names:
        fields = data.dtype.names
        return Table(list(fields), lambda k: data[fields[k]])
    if _library(data) == "polars":
        if type(data).__name__ == "LazyFrame":
            raise TypeError("A polars LazyFrame has no values yet. Call .collect() on it first.")
        if hasattr(data, "columns"):
            return Table(list(data.columns), data.to_series)
    if _library(data) == "pyarrow" and hasattr(data, "schema"):
        return Table(list(data.schema.names), data.column)
    return None


def require_table(data: Any) -> Table:
    table = as_table(data)
    if table is None and isinstance(data, np.ndarray) and data.ndim == 2:
        table = Table(list(range(data.shape[1])), lambda k: data[:, k])
    if table is None:
        raise TypeError(
            f"data is of type {type(data).__name__}, which has no named columns. "
            "Pass a DataFrame or a dict of columns, or leave data out and pass the values as x and y."
        )
    return table


def raw_columns(values: Any, side: str) -> list[RawColumn]:
    """Split the values given for one side into columns."""
    if _library(values) == "rpy2":
        values = _from_r(values)
    table = as_table(values)
    if table is not None:
        return [table.column(label) for label in table.labels]
    if isinstance(values, list | tuple) and values and np.ndim(values[0]) > 0:
        if all(isinstance(item, pd.Series) for item in values):
            return [raw_column(item, _name(item, f"{side}{k + 1}")) for k, item in enumerate(values)]
        if len({np.shape(row) for row in values}) > 1 or np.ndim(values[0]) > 1:
            raise ValueError(
                f"The rows of {side} are not all flat and of one length. Pass a rectangular table."
            )
        values = np.array(values, dtype=object)
    if getattr(values, "ndim", 1) == 2 and hasattr(values, "__array__"):
        matrix = values if np.ma.isMaskedArray(values) else np.asarray(values)
        width = matrix.shape[1]
        return [raw_column(matrix[:, k], f"{side}{k + 1}" if width > 1 else side) for k in range(width)]
    return [raw_column(values, _name(values, side))]


def raw_column(values: Any, name: Hashable) -> RawColumn:
    if isinstance(values, pd.Series):
        return RawColumn(name, _without_arrow(values), values.index)
    return RawColumn(name, _as_series(values, name), None)


def _as_series(values: Any, name: Hashable) -> pd.Series:
    library = _library(values)
    if library == "rpy2":
        return _as_series(_from_r(values), name)
    if library == "pyarrow":
        return values.to_pandas()
    if library == "polars":
        return _from_polars(values)
    if isinstance(values, pd.Index | pd.Series | pd.api.extensions.ExtensionArray):
        return _without_arrow(pd.Series(values))
    if isinstance(values, list | tuple | range):
        return pd.Series(list(values), dtype=object)
    if isinstance(values, str | bytes) or not hasattr(values, "__array__") or np.ndim(values) != 1:
        raise TypeError(
            f"{name!r} must be a list, array or Series with one value for each row, not "
            f"{_described(values)}. To name columns, pass the table first: f(data, x, y)."
        )
    array = np.asarray(values)
    if array.dtype.kind in "US":
        array = array.astype(object)
    series = pd.Series(array.astype(array.dtype.newbyteorder("="), copy=False))
    if np.ma.isMaskedArray(values):
        keeps_type = array.dtype.kind in "fmM"
        return (series if keeps_type else series.astype(object)).mask(np.ma.getmaskarray(values))
    return series


def _described(values: Any) -> str:
    if isinstance(values, np.ndarray):
        return f"an array of {values.ndim} dimensions"
    return f"the text {values!r}" if isinstance(values, str) else f"a value of type {type(values).__name__}"


def _without_arrow(series: pd.Series) -> pd.Series:
    if isinstance(series.dtype, pd.ArrowDtype):
        return series.array.__arrow_array__().to_pandas()
    if isinstance(series.dtype, pd.SparseDtype):
        return series.sparse.to_dense()
    return series


def _from_polars(series: Any) -> pd.Series:
    # Series.to_pandas would need pyarrow, which polars users may not have.
    kind = str(series.dtype.base_type())
    if kind == "Enum":
        return pd.Series(pd.Categorical(series.to_list(), series.dtype.categories.to_list(), ordered=True))
    if kind == "Categorical":
        return pd.Series(pd.Categorical(series.to_list()))
    if kind.startswith(("Int", "UInt", "Float", "Date", "Duration")):
        return pd.Series(series.to_numpy())
    return pd.Series(series.to_list(), dtype=object)


def _from_r(value: Any) -> Any:
    from hsictest.bridge._rpy2 import from_r

    return from_r(value)


def _name(values: Any, default: str) -> Hashable:
    name = getattr(values, "name", None)
    return default if name is None or name == "" else name


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]
