"""Two series on one grid of times, and the lags to search."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._data.arguments import check_aligned, gather, grouping
from hsictest._data.columns import Column, has_all_values, read_column
from hsictest._data.layout import row_times
from hsictest._data.sample import Sample, make_sample, warn_if_constant
from hsictest._data.side import mid_ranks
from hsictest._data.tables import RawColumn, Table, raw_column
from hsictest._data.timeline import Timeline, counted_timeline, read_timeline
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Series:
    """One side, at the times at which all of its columns have a value, in order."""

    columns: tuple[Column, ...]
    places: Array

    def take(self, rows: Array) -> "Series":
        return Series(tuple(column.take(rows) for column in self.columns), self.places[rows])

    @cached_property
    def key(self) -> bytes:
        """Puts two series in an order that depends neither on which is called x nor on their units."""
        ranks = [mid_ranks(column.values) for column in self.columns]
        return b"".join(each.tobytes() for each in (*ranks, self.places))


@dataclass(frozen=True, eq=False)
class TimedSample:
    x: Series
    y: Series
    timeline: Timeline
    #: The rows in which nothing is missing.
    complete: Sample

    @property
    def length(self) -> int:
        return int(self.timeline.places.max()) + 1


@dataclass(frozen=True)
class CountedTime:
    """`time` as R sends it by default: each row's position before any were left out, and a ts's frequency."""

    positions: Any
    period: int


def read_timed(data: Any, x: Any, y: Any, time: Any, missing: str) -> TimedSample:
    check.one_of("missing", missing, ("drop", "raise"))
    raw = gather(data, x, y)
    counted = time if isinstance(time, CountedTime) else None
    times = _times(raw.table, counted.positions if counted else time, [*raw.x, *raw.y])
    x, y = ([read_column(column) for column in side] for side in (raw.x, raw.y))
    nobs = len(x[0].values)
    complete = make_sample(x, y, missing=missing, also_needed=[times] if times else [])
    warn_if_constant(complete)
    is_timed = np.ones(nobs, dtype=bool) if times is None else ~np.isnan(times.values)
    if times is None:
        timeline = Timeline(np.arange(nobs))
    elif counted:
        timeline = counted_timeline(times.take(is_timed), counted.period)
    else:
        timeline = read_timeline(times.take(is_timed))
    sides = (_series([column.take(is_timed) for column in side], timeline.places) for side in (x, y))
    return TimedSample(next(sides), next(sides), timeline, complete)


def read_lags(lags: Any, length: int) -> list[int]:
    """A number stands for all lags from 0 to it. `length` is the number of times in the series."""
    if isinstance(lags, np.ndarray) and lags.ndim == 0:
        lags = lags.item()
    is_list = isinstance(lags, Iterable) and not isinstance(lags, str | bytes)
    chosen = [_whole(lag) for lag in (lags if is_list else [lags])]
    if not chosen:
        raise ValueError("lags is empty. Name at least one, such as lags=0.")
    if (longest := max(chosen, key=abs)) and abs(longest) >= length:
        raise ValueError(
            f"The series spans {length:,} times, too few for a lag of {longest}. Use shorter lags."
        )
    return sorted(set(chosen)) if is_list else list(range(min(0, longest), max(0, longest) + 1))


def _whole(lag: Any) -> int:
    if check.number("Each lag", lag) != int(lag):
        raise ValueError(f"Each lag must be a whole number of steps, not {lag!r}.")
    return int(lag)


def _times(table: Table | None, time: Any, sides: Sequence[RawColumn]) -> Column | None:
    if time is None:
        index = next((raw.index for raw in sides if raw.index is not None), None)
        if index is None or row_times(index.dropna()) is None:
            return None
        return read_column(raw_column(index, index.name or "the index"))
    found = grouping(table, time, "time")
    if len(found) != 1:
        raise ValueError(f"time must be one column, not {len(found)}. Combine them into dates or numbers.")
    check_aligned([*sides, *found])
    return read_column(found[0])


def _series(columns: Sequence[Column], places: Array) -> Series:
    order = np.argsort(places)
    present = has_all_values(columns)
    return Series(tuple(columns), places).take(order[present[order]])
