"""One view of every kind of table and array that users pass, as named columns."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.containers import check_loaded, is_from, library_of, row_labels
from hsictest._tables.lazy import is_lazy, load
from hsictest._tables.named_columns import NamedColumns
from hsictest._tables.raw_column import RawColumn, computed, described, out_of_r, raw_column
from hsictest._tables.unknown_labels import why_unknown
from hsictest._typing import Array
from hsictest._warnings import collect_warnings


@dataclass(frozen=True)
class Table(NamedColumns):
    """Columns by label, as `RawColumn`s."""

    def has(self, label: Any) -> bool:
        return is_label(label) and label in self._positions

    def at(self, position: int) -> RawColumn:
        return raw_column(self.fetch(position), self.labels[position])

    @property
    def nobs(self) -> int:
        return len(self.at(self.first_at_hand).values)

    def peek(self, position: int) -> RawColumn | None:
        """Return an untested column, if it can be read. Whatever it holds, it must not stop a test."""
        try:
            with collect_warnings():
                return self.at(position)
        except Exception:
            return None

    def position(self, label: Any) -> int:
        if not self.has(label):
            raise KeyError(why_unknown(label, self.labels))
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


def is_label(value: Any) -> bool:
    if library_of(value) in ("polars", "pyarrow", "rpy2"):
        return False
    try:
        hash(value)
    except TypeError:
        return False
    return not isinstance(value, range)


def as_table(data: Any) -> Table | None:
    """Return `data` as a Table if it has named columns."""
    data = out_of_r(data)
    if isinstance(data, Table):
        return data
    if isinstance(data, NamedColumns):
        return Table(data.labels, data.fetch, data.first_at_hand)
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


def require_table(data: Any, other_way: str = "", *, named_by: Sequence[Any] | None = None) -> Table:
    """`other_way` ends the advice, for a function that can do without a table.

    Of a lazy frame, only the columns are loaded that the arguments in `named_by` name; by default, all.
    """
    table = as_table(load(data, named_by) if is_lazy(data) else data)
    if table is not None:
        return table
    if isinstance(data, np.ndarray) and data.ndim == 2:
        matrix = _plain_matrix(data)
        return Table(list(range(matrix.shape[1])), lambda k: matrix[:, k])
    if isinstance(data, str | os.PathLike):
        raise TypeError(
            f"data is {described(data)}, not a table. If it names a file, read that first, for example "
            "with pd.read_csv."
        )
    if isinstance(data, pd.Series) and data.index.nlevels > 1:
        raise TypeError(
            "data is a Series, which has no named columns. If it holds the sizes of groups, pass "
            'data.reset_index(name="n") with freq_weights="n".'
        )
    check_loaded(data, "data")
    raise TypeError(
        f"data is of type {type(data).__name__}, which has no named columns. "
        f"Pass a DataFrame or a dict of columns{other_way}."
    )


def raw_columns(values: Any, side: str) -> list[RawColumn]:
    """Split the values given for one side into columns."""
    values = computed(out_of_r(values))
    table = as_table(values)
    if table is not None:
        return [table.column(label) for label in table.labels]
    check_loaded(values, repr(side))
    if isinstance(values, list | tuple) and values:
        if all(map(_is_series, values)):
            return [raw_column(item, _name(item, f"{side}{k + 1}")) for k, item in enumerate(values)]
        if np.ndim(values[0]) > 0:
            values = _stacked_rows(values, side)
    if getattr(values, "ndim", 1) == 2 and hasattr(values, "__array__"):
        return _columns_of_matrix(values, side)
    return [raw_column(values, _name(values, side))]


def _stacked_rows(rows: Sequence[Any], side: str) -> Array:
    if len({np.shape(row) for row in rows}) > 1 or np.ndim(rows[0]) > 1:
        raise ValueError(f"The rows of {side} are not all flat and of one length. Pass a rectangular table.")
    return np.array(rows, dtype=object)


def _columns_of_matrix(values: Any, side: str) -> list[RawColumn]:
    matrix = _plain_matrix(values)
    width = matrix.shape[1]
    names = [side] if width == 1 else [f"{side}{k + 1}" for k in range(width)]
    index = row_labels(values)
    return [replace(raw_column(matrix[:, k], name), index=index) for k, name in enumerate(names)]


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


def _name(values: Any, default: str) -> Hashable:
    name = getattr(values, "name", None)
    return default if name is None or name == "" else name
