"""The sides of a screen's tests, read from the user's table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._readers.arguments import grouping, selected_labels
from hsictest._readers.columns import read_column
from hsictest._tables.table import RawColumn, Table, as_table, is_label, raw_columns
from hsictest._warnings import collect_warnings


@dataclass(frozen=True)
class Candidate:
    """One side of some tests. `columns` is empty if it cannot be used, and `notes` then says why."""

    name: Hashable
    raw: list[RawColumn]
    columns: list[Column]
    notes: list[str]


def read_candidate(table: Table, position: int) -> Candidate:
    name = table.labels[position]
    with collect_warnings() as warnings:
        try:
            raw = table.column(name)
            column = read_column(raw)
        except (TypeError, ValueError) as error:
            return _unusable(name, str(error))
        except MemoryError:
            raise
        except Exception as error:  # Whatever another library makes of one column, the rest can be tested.
            return _unusable(name, f"Column {name!r} could not be read: {error!r}.")
    return Candidate(name, raw=[raw], columns=[column], notes=[str(warning) for warning in warnings])


def read_target(raw: list[RawColumn]) -> Candidate:
    if not raw:
        raise ValueError("y has no columns. Give it at least one.")
    names = tuple(column.name for column in raw)
    name = names[0] if len(names) == 1 else names
    return Candidate(name, raw=raw, columns=[read_column(column) for column in raw], notes=[])


def target_columns(table: Table, y: Any) -> tuple[list[RawColumn], list[Hashable]]:
    """Read y as names or as values. Return its columns, and those of the table that it is made of."""
    if _holds_values(table, y):
        raw = raw_columns(y, "y")
        return raw, [column.name for column in raw if _is_in(table, column)]
    labels = selected_labels(table, y, "y", "To pass values, give one for each row of the data.")
    return list(map(table.column, labels)), labels


def group_names(table: Table, *groupings: Any) -> list[Hashable]:
    """Return the table's columns that serve as strata, clusters or covariates."""
    columns = (column for groups in groupings for column in grouping(table, groups, ""))
    return [column.name for column in columns if table.has(column.name)]


def positions_of(table: Table, selection: Any, argument: str, left_out: Sequence[Hashable]) -> list[int]:
    """Return the positions of the columns selected, or by default of all that are not left out."""
    if selection is None:
        return [k for k, label in enumerate(table.labels) if label not in left_out]
    advice = f"To test the columns of a table, pass it as data and leave {argument} out."
    return [table.position(label) for label in selected_labels(table, selection, argument, advice)]


def _unusable(name: Hashable, reason: str) -> Candidate:
    return Candidate(name, raw=[], columns=[], notes=[reason])


def _holds_values(table: Table, y: Any) -> bool:
    """Tell a value for each row from names of columns."""
    if table.has(y) or isinstance(y, str | bytes | set) or not hasattr(y, "__len__"):
        return False
    if as_table(y) is not None or not isinstance(y, list | tuple | range | np.ndarray | pd.Index):
        return True
    if isinstance(y, np.ndarray) and y.ndim != 1:
        return y.ndim > 1
    n_columns = len(table.labels)
    are_distinct_names = len(y) <= n_columns and all(map(table.has, y)) and len(set(y)) == len(y)
    if are_distinct_names:
        return False
    if not all(map(is_label, y)):
        return True
    has_one_for_each_row = n_columns > 0 and len(y) == table.nobs
    if has_one_for_each_row:
        return True
    # Of the wrong length, it is either misspelt names or misaligned values; guess for the better error.
    return len(y) > n_columns


def _is_in(table: Table, column: RawColumn) -> bool:
    """Whether the table has one column of that name, and with the same values."""
    if table.labels.count(column.name) != 1:
        return False
    own = table.column(column.name).values.reset_index(drop=True)
    given = column.values.reset_index(drop=True)
    return own.equals(given) or own.astype(object).equals(given.astype(object))
