"""The numbers behind a result's plot, which Python and R both draw."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.side import sorted_rows
from hsictest._report import wording
from hsictest._report.columns import ColumnTests
from hsictest._typing import Array

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

_BINS = 48
_MOST_POINTS = 1_000
_MOST_LEVEL_TICKS = 12


@dataclass(frozen=True)
class Ticks:
    positions: list[float]
    labels: list[str]


@dataclass(frozen=True)
class DependenceMap:
    """The data on the rank scale, from 0 to 1 each way, where independence would spread them evenly."""

    #: The base-2 logarithm of observed over expected density; x runs along the first axis.
    log_ratio: Array
    x: Array
    y: Array
    x_ticks: Ticks
    y_ticks: Ticks


def evidence(result: TestResult) -> Array:
    """Return how far each statistic is from its null mean toward its critical value; past 1 it rejects."""
    rows, null = result._pairs, result.null_distribution
    mean = null.mean(axis=0) if len(null) else 0.0
    statistics, critical_values = np.array([(row.statistic, row.critical_value) for row in rows]).T
    return (statistics - mean) / np.where(critical_values > mean, critical_values - mean, np.inf)


def pair_labels(result: TestResult) -> list[str]:
    def brief(width: object) -> str:
        first = (
            next((each for each in width if each not in (None, math.inf)), None)
            if isinstance(width, tuple)
            else width
        )
        return (
            "labels"
            if first is None
            else wording.width(float(f"{first:.3g}"))
            if isinstance(first, float)
            else str(first)
        )

    n_whole = result._columns.n_whole if isinstance(result._columns, ColumnTests) else len(result._pairs)
    return [
        f"{'two columns: ' * (k >= n_whole)}{brief(row.bandwidth_x)}; {brief(row.bandwidth_y)}"
        for k, row in enumerate(result._pairs)
    ]


def dependence_map(result: TestResult) -> DependenceMap | None:
    data, nobs = result._data, result.nobs
    if len(data.x_columns) > 1 or len(data.y_columns) > 1:
        return None
    places, ticks = np.empty((2, nobs)), []
    for k, column in enumerate((*data.x_columns, *data.y_columns)):
        # Tied rows are spread over their range of ranks, so a label becomes a band as wide as its share.
        order = sorted_rows([column.values], nobs, tie_seed=k)
        places[k, order] = (np.arange(nobs) + 0.5) / nobs
        ticks.append(_ticks(column, column.values[order]))
    x_bins, y_bins = (places * _BINS).astype(np.intp)
    counts = np.bincount(x_bins * _BINS + y_bins, minlength=_BINS**2).reshape(_BINS, _BINS)
    width = _BINS * max(0.012, 0.3 * nobs**-0.25)
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(_BINS), np.arange(_BINS)) / width) ** 2)
    expected = np.outer(blur @ counts.sum(axis=1), blur @ counts.sum(axis=0)) / nobs
    # One made-up row in both counts keeps an empty corner from looking infinitely sparse.
    log_ratio = np.log2((blur @ counts @ blur + 1) / (expected + 1))
    x, y = places[:, np.linspace(0, nobs - 1, min(nobs, _MOST_POINTS)).astype(int)]
    return DependenceMap(log_ratio, x, y, *ticks)


def _ticks(column: Column, ascending: Array) -> Ticks:
    nobs = len(ascending)
    values = np.unique(ascending[((np.arange(5) + 0.5) / 5 * nobs).astype(int)])
    if column.levels and len(column.levels) <= _MOST_LEVEL_TICKS:
        values = np.unique(ascending)
    positions = (np.searchsorted(ascending, values) + np.searchsorted(ascending, values, side="right")) / (
        2 * nobs
    )
    if column.levels:
        labels = [wording.names([column.levels[int(value)]]) for value in values]
    elif column.is_date:
        unit = "D" if ascending[-1] - ascending[0] > 5 * 86_400 else "s"
        labels = [
            str(np.datetime64(round(value + column.origin), "s").astype(f"M8[{unit}]")) for value in values
        ]
    else:
        texts = ([f"{value + column.origin:.{digits}g}" for value in values] for digits in range(3, 18))
        labels = next(
            (text for text in texts if len(set(text)) == len(text) and "e+0" not in "".join(text)),
            [""] * len(values),
        )
    return Ticks(positions.tolist(), labels)
