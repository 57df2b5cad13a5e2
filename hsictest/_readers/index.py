"""What a table's index says of its rows: their times, or the levels of a MultiIndex."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._tables.table import RawColumn
from hsictest._typing import Array


def shared_index(columns: Iterable[RawColumn]) -> pd.Index | None:
    """The columns must be aligned, so that any one's index speaks for all."""
    return next((raw.index for raw in columns if raw.index is not None), None)


def read_hints(index: Any) -> Hints:
    return Hints(row_times(index), _levels(index))


def row_times(index: Any) -> Array | None:
    """Return numbers in the order of an index of dates or periods, or None for any other index."""
    is_time = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)
    return np.array(index.asi8) if is_time and not index.hasnans else None


def _levels(index: Any) -> tuple[Column, ...]:
    if not isinstance(index, pd.MultiIndex):
        return ()
    return tuple(_level(index, position) for position in range(index.nlevels))


def _level(index: pd.MultiIndex, position: int) -> Column:
    """Return one level as labels, numbered from 1 in the order of their values. A missing one is 0."""
    values = index.levels[position]
    can_be_sorted = values.inferred_type != "mixed"
    ranks = pd.factorize(values, sort=True)[0] if can_be_sorted else np.arange(len(values))
    numbered = np.append(ranks + 1.0, 0.0)[index.codes[position]]
    name = index.names[position]
    return Column(f"level {position}" if name is None else name, numbered, is_numeric=False)
