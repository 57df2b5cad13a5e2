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
            return Candidate(name, [raw], [read_column(raw)], list(map(str, warnings)))
        except (TypeError, ValueError) as error:
            return Candidate(name, [], [], [str(error)])
        except MemoryError:
            raise
        except Exception as error:  # Whatever another library makes of one column, the rest can be tested.
            return Candidate(name, [], [], [f"Column {name!r} could not be read: {error!r}."])


def read_target(raw: list[RawColumn]) -> Candidate:
    if not raw:
        raise ValueError("y has no columns. Give it at least one.")
    names = tuple(column.name for column in raw)
    return Candidate(names[0] if len(names) == 1 else names, raw, list(map(read_column, raw)), [])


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
    if selection is None:
        return [k for k, label in enumerate(table.labels) if label not in left_out]
    advice = f"To test the columns of a table, pass it as data and leave {argument} out."
    return [table.position(label) for label in selected_labels(table, selection, argument, advice)]


def _holds_values(table: Table, y: Any) -> bool:
    if table.has(y) or isinstance(y, str | bytes | set) or not hasattr(y, "__len__"):
        return False
    if as_table(y) is not None or not isinstance(y, list | tuple | range | np.ndarray | pd.Index):
        return True
    if isinstance(y, np.ndarray) and y.ndim != 1:
        return y.ndim > 1
    if len(y) <= len(table.labels) and all(map(table.has, y)) and len(set(y)) == len(y):
        return False
    if not all(map(is_label, y)) or (table.labels and len(y) == len(table.at(0).values)):
        return True
    # Of the wrong length, it is either misspelt names or misaligned values; guess for the better error.
    return len(y) > len(table.labels)


def _is_in(table: Table, column: RawColumn) -> bool:
    if table.labels.count(column.name) != 1:
        return False
    own, given = (each.values.reset_index(drop=True) for each in (table.column(column.name), column))
    return own.equals(given) or own.astype(object).equals(given.astype(object))
