"""Read the arguments of a series test: two series on one grid of times, and the lags to search."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._checks.sides import warn_if_constant
from hsictest._data.columns import Column, has_all_values
from hsictest._data.cycles import SHORTEST_SMOOTH
from hsictest._data.sample import complete_rows, make_sample
from hsictest._data.timed import Series, TimedSample
from hsictest._data.timeline import Timeline
from hsictest._language import argument, literal
from hsictest._readers.arguments import gather, grouping
from hsictest._readers.columns import read_column
from hsictest._readers.index import row_times, shared_index
from hsictest._readers.pairing import check_aligned
from hsictest._readers.timeline import counted_timeline, read_timeline
from hsictest._tables.table import RawColumn, Table, raw_column


@dataclass(frozen=True)
class CountedTime:
    """`time` as R sends it by default: each row's position before any were left out, and a ts's frequency."""

    positions: Any
    period: int


def read_timed(data: Any, x: Any, y: Any, time: Any, given: Any, missing: str) -> TimedSample:
    check.one_of("missing", missing, ("drop", "raise"))
    raw = gather(data, x, y, given=given, time=time, joins_times=True)
    counted = time if isinstance(time, CountedTime) else None
    raw_times = _times(raw.table, counted.positions if counted else time, [*raw.x, *raw.y, *raw.given])

    x_columns = list(map(read_column, raw.x))
    y_columns = list(map(read_column, raw.y))
    covariates = list(map(read_column, raw.given))
    row_numbers = Column("", np.arange(float(len(x_columns[0].values))))
    times = row_numbers if raw_times is None else read_column(raw_times)
    is_complete = complete_rows([*x_columns, *y_columns, times, *covariates], missing)
    complete = make_sample(x_columns, y_columns, is_complete)
    warn_if_constant(complete)

    is_timed = ~np.isnan(times.values)
    timeline = _timeline(times.take(is_timed), raw_times, counted)
    x_columns = [column.take(is_timed) for column in x_columns]
    y_columns = [column.take(is_timed) for column in y_columns]
    covariates = [column.take(is_timed) for column in covariates]
    return TimedSample(
        x=_series(x_columns, covariates, timeline),
        y=_series(y_columns, covariates, timeline),
        timeline=timeline,
        complete=complete,
        given=tuple(replace(column, values=timeline.on_grid(column.values)) for column in covariates),
    )


def read_lags(lags: Any, length: int) -> list[int]:
    """A number stands for all lags from 0 to it. `length` is the number of times in the series."""
    if isinstance(lags, np.ndarray) and lags.ndim == 0:
        lags = lags.item()
    if isinstance(lags, str | bytes) or not isinstance(lags, Iterable):
        longest = _read_lag(lags, length)
        return list(range(min(0, longest), max(0, longest) + 1))
    # One at a time, so that a huge range ends at its first lag that is too long.
    chosen = {_read_lag(lag, length) for lag in lags}
    if not chosen:
        raise ValueError(f"lags is empty. Name at least one, such as {argument('lags', 0)}.")
    return sorted(chosen)


def _read_lag(lag: Any, length: int) -> int:
    # A Python integer may be too large for a float.
    if type(lag) is not int:
        check.number("Each lag", lag)
    if lag != int(lag):
        raise ValueError(f"Each lag must be a whole number of steps, not {literal(lag)}.")
    if abs(lag) >= length:
        raise ValueError(
            f"The series spans {length:,} times, too few for a lag of {int(lag)}. Use shorter lags."
        )
    return int(lag)


def _times(table: Table | None, time: Any, columns: Sequence[RawColumn]) -> RawColumn | None:
    if time is None:
        index = shared_index(columns)
        if index is None or row_times(index.dropna()) is None:
            return None
        return raw_column(index, index.name or "the index")
    found = grouping(table, time, "time")
    if len(found) != 1:
        raise ValueError(f"time must be one column, not {len(found)}. Combine them into dates or numbers.")
    check_aligned([*columns, *found])
    return found[0]


def _timeline(times: Column, raw_times: RawColumn | None, counted: CountedTime | None) -> Timeline:
    if counted:
        return counted_timeline(times, counted.period)
    if raw_times is None:
        return counted_timeline(times, period=1)
    return read_timeline(times, zone=getattr(raw_times.values.dtype, "tz", None))


def _series(columns: Sequence[Column], given: Sequence[Column], timeline: Timeline) -> Series:
    order = np.argsort(timeline.places)
    present = has_all_values([*columns, *given])
    return Series(tuple(columns), timeline.places).take(order[present[order]])


def read_periods(period: Any) -> list[float] | None:
    if period is None:
        return None
    if isinstance(period, np.ndarray):
        period = period.tolist()
    listed = list(period) if isinstance(period, Iterable) and not isinstance(period, str) else [period]
    if not listed:
        raise ValueError(
            f"period is empty. Name a cycle's length, or pass {argument('period', 1)} to take out none."
        )
    return sorted({_read_period(each) for each in listed})


def _read_period(period: Any) -> float:
    if isinstance(period, numbers.Real) and SHORTEST_SMOOTH < float(period) < math.inf:
        return float(period)
    if isinstance(period, float) and period > 1 and period % 1 > 0:
        raise ValueError(
            f"A period of up to {SHORTEST_SMOOTH} steps must be a whole number, not {period:g}. Name a "
            "multiple of it that is one."
        )
    return check.count("period", period)
