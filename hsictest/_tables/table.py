"""One view of every kind of table and array that users pass, as named pandas Series."""

import difflib
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables import series
from hsictest._tables.containers import check_in_order, check_loaded, is_dask, is_from, row_labels
from hsictest._tables.named_columns import NamedColumns
from hsictest._warnings import collect_warnings


@dataclass(frozen=True)
class RawColumn:
    """A column as the user gave it; `index` is None where it came without one."""

    name: Hashable
    values: pd.Series
    index: pd.Index | None


@dataclass(frozen=True)
class Table(NamedColumns):
    """Columns by label, as `RawColumn`s."""

    def has(self, label: Any) -> bool:
        return is_label(label) and label in self._positions

    def at(self, position: int) -> RawColumn:
        return raw_column(self.fetch(position), self.labels[position])

    def peek(self, position: int) -> RawColumn | None:
        """Return an untested column, if it can be read. Whatever it holds, it must not stop a test."""
        try:
            with collect_warnings():
                return self.at(position)
        except Exception:
            return None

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
        for separator in ";\t|" if len(self.labels) == 1 else "":
            if str(label) in str(self.labels[0]).split(separator) and separator in str(self.labels[0]):
                return (
                    f"No column {label!r} in the data, whose only column is {self.labels[0]!r}. "
                    f"Read the file again with sep={separator!r}."
                )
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
    if isinstance(data, NamedColumns):
        return Table(data.labels, data.fetch)
    if isinstance(data, pd.DataFrame):
        return Table(list(data.columns), lambda k: data.iloc[:, k])
    if isinstance(data, Mapping) and not is_from(data, "scipy.sparse"):
        keys = list(data)
        return Table(keys, lambda k: data[keys[k]])
    if isinstance(data, np.ndarray) and data.dtype.names:
        fields = data.dtype.names
        return Table(list(fields), lambda k: data[fields[k]])
    if is_from(data, "polars", "DataFrame"):
        return Table(list(data.columns), data.to_series)
    if is_from(data, "pyarrow", "Table", "RecordBatch"):
        return Table(list(data.schema.names), data.column)
    return None


def require_table(data: Any, other_way: str = "") -> Table:
    """`other_way` ends the advice, for a function that can do without a table."""
    if (table := as_table(data)) is not None:
        return table
    if isinstance(data, np.ndarray) and data.ndim == 2:
        matrix = _plain_matrix(data)
        return Table(list(range(matrix.shape[1])), lambda k: matrix[:, k])
    if isinstance(data, str | os.PathLike):
        raise TypeError(
            f"data is {_described(data)}, not a table. If it names a file, read that first, for example "
            "with pd.read_csv."
        )
    check_loaded(data, "data")
    raise TypeError(
        f"data is of type {type(data).__name__}, which has no named columns. "
        f"Pass a DataFrame or a dict of columns{other_way}."
    )


def raw_columns(values: Any, side: str) -> list[RawColumn]:
    """Split the values given for one side into columns."""
    if _library(values) == "rpy2":
        values = _from_r(values)
    if is_dask(values) and hasattr(values, "__array__"):
        # Read as an array, it would be computed too, but lose its categories and its index.
        values = values.compute()
    table = as_table(values)
    if table is not None:
        return [table.column(label) for label in table.labels]
    check_loaded(values, repr(side))
    if isinstance(values, list | tuple) and values and all(map(_is_series, values)):
        return [raw_column(item, _name(item, f"{side}{k + 1}")) for k, item in enumerate(values)]
    if isinstance(values, list | tuple) and values and np.ndim(values[0]) > 0:
        if len({np.shape(row) for row in values}) > 1 or np.ndim(values[0]) > 1:
            raise ValueError(
                f"The rows of {side} are not all flat and of one length. Pass a rectangular table."
            )
        values = np.array(values, dtype=object)
    if getattr(values, "ndim", 1) == 2 and hasattr(values, "__array__"):
        matrix = _plain_matrix(values)
        width = matrix.shape[1]
        columns = (raw_column(matrix[:, k], f"{side}{k + 1}" if width > 1 else side) for k in range(width))
        return [replace(column, index=row_labels(values)) for column in columns]
    return [raw_column(values, _name(values, side))]


def raw_column(values: Any, name: Hashable) -> RawColumn:
    if is_dask(values) and hasattr(values, "__array__"):
        values = values.compute()
    return RawColumn(name, _as_series(values, name), row_labels(values))


def _as_series(values: Any, name: Hashable) -> pd.Series:
    if isinstance(values, pd.Series):
        return series.from_pandas(values)
    if _library(values) == "rpy2":
        return _as_series(_from_r(values), name)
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
    fix = (
        "Reshape it to rows by columns, and in a table give each of its columns a name of its own."
        if dimensions
        else "A name stands for a column only if you pass the table first, as data."
    )
    raise TypeError(
        f"{name!r} must be a list, array or Series with one value for each row, not "
        f"{_described(values)}. {fix}"
    )


def _is_series(value: Any) -> bool:
    return (
        isinstance(value, pd.Series)
        or is_from(value, "polars", "Series")
        or is_from(value, "pyarrow", "Array", "ChunkedArray")
    )


def _plain_matrix(values: Any) -> Any:
    """A column of an `np.matrix` would still have two dimensions."""
    array = np.asarray(values)
    return np.ma.masked_array(array, np.ma.getmask(values)) if np.ma.isMaskedArray(values) else array


def _described(values: Any) -> str:
    if isinstance(values, np.ndarray):
        return f"an array of {values.ndim} dimensions"
    return f"the text {values!r}" if isinstance(values, str) else f"a value of type {type(values).__name__}"


def _from_r(value: Any) -> Any:
    from hsictest._tables.r.rpy2_objects import from_r

    return from_r(value)


def _name(values: Any, default: str) -> Hashable:
    name = getattr(values, "name", None)
    return default if name is None or name == "" else name


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]
