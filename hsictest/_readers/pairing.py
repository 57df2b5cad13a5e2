"""The rule for pairing rows: inputs that carry labels are aligned by them or refused.

They are never paired by position against their labels. An input without labels is paired by position.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hsictest._readers.matrices import RawMatrix, are_row_numbers
from hsictest._tables.table import RawColumn, Table
from hsictest._warnings import warn_of

_TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)
# A column of identifiers is nearly always among the first.
_COLUMNS_SEARCHED = 20


def check_aligned(columns: Sequence[RawColumn]) -> None:
    """Refuse columns and matrices whose rows do not belong together."""
    matrices = [column for column in columns if isinstance(column, RawMatrix)]
    for matrix in matrices:
        for other in _with_distinct_labels(columns):
            if other is not matrix and len(other.values) == len(matrix.values):
                _check_matrix(matrix, other)
    _check_lengths(columns)
    _check_indexes([column for column in columns if not isinstance(column, RawMatrix)])


def _check_lengths(columns: Sequence[RawColumn]) -> None:
    first = columns[0]
    for column in columns[1:]:
        if len(column.values) != len(first.values):
            raise ValueError(
                f"{first.name!r} has {len(first.values)} rows but {column.name!r} has {len(column.values)}. "
                "Both must have the same length, with one row for each observation."
            )


def _check_indexes(columns: Sequence[RawColumn]) -> None:
    indexed = [(column.name, column.index) for column in columns if column.index is not None]
    if not indexed:
        return
    first_name, first_index = indexed[0]
    for name, index in indexed[1:]:
        if not index.equals(first_index):
            raise ValueError(
                f"{first_name!r} and {name!r} have different indexes, so it is unclear which rows belong "
                "together. Join them in one DataFrame, or pass .to_numpy() to pair them by position."
            )


def on_all_times(columns: Sequence[RawColumn]) -> list[RawColumn]:
    """Put columns whose indexes are all times on the union of those times, with gaps where one has no row.

    Any others come back as they are, for `check_aligned` to judge.
    """
    indexes = [column.index for column in columns if isinstance(column.index, _TIME_INDEXES)]
    if len(indexes) < len(columns) or all(index.equals(indexes[0]) for index in indexes):
        return list(columns)
    are_comparable = len(set(map(_clock, indexes))) == 1
    if not are_comparable or any(index.hasnans or index.has_duplicates for index in indexes):
        return list(columns)
    zone = getattr(indexes[0], "tz", None)
    if zone is not None:
        # The union of two zones is in UTC, which would lose the local calendar.
        indexes = [index.tz_convert(zone) for index in indexes]
    for column, index in zip(columns, indexes, strict=True):
        if index.intersection(indexes[0]).empty:
            raise ValueError(
                f"{columns[0].name!r} and {column.name!r} have no time in common. If they mark the same "
                "periods in different ways, such as by the first and the last day, give both the same marks."
            )
    times = indexes[0].append(indexes[1:]).unique().sort_values()
    return [_reindexed(column, index, times) for column, index in zip(columns, indexes, strict=True)]


def warn_of_ids_in_another_order(matrix: RawMatrix, table: Table) -> None:
    """A table may hold the matrix's labels in a column, and not in its index."""
    if matrix.index is None or not isinstance(matrix.index[0], str):
        return
    own = matrix.index.map(str)
    in_another_order = []
    for position, label in enumerate(table.labels[:_COLUMNS_SEARCHED]):
        column = table.peek(position)
        if column is None or len(column.values) != len(own):
            continue
        ids = pd.Index(column.values.astype(object).map(str))
        if ids.equals(own) or (column.index is not None and column.index.map(str).equals(own)):
            return
        if set(ids) == set(own):
            in_another_order.append(label)
    if in_another_order:
        warn_of(
            f"column {in_another_order[0]!r} holds the row labels of {matrix.name!r} in another order, but "
            "the rows were paired by position",
            "If it says which row is which, put the table in the order of the matrix.",
        )


def _with_distinct_labels(columns: Sequence[RawColumn]) -> list[RawColumn]:
    """Keep one of the columns that share an index, which is slow to compare as text."""
    kept: list[RawColumn] = []
    for column in columns:
        is_repeat = kept and column.index is not None and column.index.equals(kept[-1].index)
        if not is_repeat:
            kept.append(column)
    return kept


def _check_matrix(matrix: RawMatrix, other: RawColumn) -> None:
    """Labels that only count the rows may be pandas' default, and so say nothing against other names.

    They do speak against the same numbers in another order, as after sorting or shuffling.
    """
    for own, is_firm in _labels_of(matrix):
        for labels, other_is_firm in _labels_of(other):
            differs = np.asarray(own != labels)
            are_reordered = set(own) == set(labels)
            if differs.any() and (are_reordered or (is_firm and other_is_firm)):
                k = int(differs.argmax())
                fix = "Put them in one order" if are_reordered else "Keep the shared rows"
                raise ValueError(
                    f"The row labels of {matrix.name!r} and {other.name!r} differ: row {k + 1} is "
                    f"{own[k]!r} in one and {labels[k]!r} in the other. {fix}, or drop the labels to pair by "
                    "position."
                )


def _labels_of(column: RawColumn) -> list[tuple[pd.Index, bool]]:
    """Return each set of labels as text, and whether it is certainly meant to name the rows."""
    if column.index is not None:
        return [(_as_text(column.index), not are_row_numbers(column.index))]
    if isinstance(column, RawMatrix):
        return [(_as_text(labels), False) for labels in column.source._possible_labels]
    return []


def _as_text(labels: pd.Index) -> pd.Index:
    return pd.Index(list(map(str, labels)), dtype=object)


def _clock(index: pd.Index) -> tuple[object, ...]:
    """Return the same for two indexes whose times can be compared."""
    frequency = index.freqstr if isinstance(index, pd.PeriodIndex) else None
    return type(index), frequency, getattr(index, "tz", None) is None


def _reindexed(column: RawColumn, index: pd.Index, times: pd.Index) -> RawColumn:
    values = column.values.set_axis(index)
    if values.dtype.kind in "iub":
        # Gaps would turn these into floats, which lose the digits of long integers.
        values = values.convert_dtypes()
    return replace(column, values=values.reindex(times), index=times)
