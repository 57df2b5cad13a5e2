"""The "where" panel: the places that hold more or fewer rows than independence would put there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout, centred_ranks
from hsictest._report.columns import ColumnTests
from hsictest._report.map_axes import Axis, make_axis
from hsictest._report.naming import names
from hsictest._report.questions import strongest_lagged_pair
from hsictest._typing import Array

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

_MOST_POINTS, _ROWS_TO_CHOOSE_BY, _CELLS_AT_ONCE = 1_000, 2_000, 10_000
# In standard deviations: where colour begins, and where it is full.
_FADED, _FULL = 2.0, 3.5


@dataclass(frozen=True)
class DependenceMap:
    x: Axis
    y: Axis
    x_label: str
    y_label: str
    title: str
    #: The base-2 logarithm of observed over expected rows; x runs along the first axis.
    log_ratio: Array
    #: From 0, where chance could well give as much, to 1.
    opacity: Array
    #: The rows to draw as points.
    points: Array
    #: Keeps the colour scale from stretching a slight or chance departure into a strong colour.
    least_limit: float

    @property
    def shade(self) -> Array:
        return self.log_ratio * self.opacity

    @property
    def limit(self) -> float:
        return max(self.least_limit, float(np.abs(self.shade).max()))


def dependence_map(result: TestResult) -> DependenceMap | None:
    """Return None for a joint test, whose dependence no pair of columns need show."""
    if result._orders is not None:
        return None
    data, n_pairs = result._data, len(result.x_names) * len(result.y_names)
    i, j = _strongest_pair(result) if n_pairs > 1 else (0, 0)
    columns = data.x_columns[i], data.y_columns[j]
    x, y = make_axis(columns[0], 0), make_axis(columns[1], 1)
    counts = np.bincount(x.bins * len(y.blur) + y.bins, minlength=len(x.blur) * len(y.blur))
    observed = x.blur.T @ counts.reshape(len(x.blur), -1) @ y.blur
    expected, variance = _by_chance(x, y, data.layout_for(*columns))
    # Where few rows are expected, one or two more are many standard deviations, and yet no surprise.
    damping = np.minimum(1, 2 * np.sqrt(expected) / (np.sqrt(observed) + np.sqrt(expected) + 1e-12))
    surprise = np.abs(observed - expected) / np.sqrt(variance + 1e-9) * damping
    # The strongest of many pairs is that much more surprising by chance alone.
    faded, full = (math.sqrt(z**2 + math.log(n_pairs)) for z in (_FADED, _FULL))
    labels = (
        names([column.name])
        + ", adjusted" * data.is_adjusted(column)
        + ", main axis" * column.is_matrix
        + " (by rank)" * (not axis.is_banded)
        for column, axis in zip(columns, (x, y), strict=True)
    )
    remarks = ["strongest pair"] * (n_pairs > 1) + ["within groups"] * data.layout.is_grouped
    remarks += ["given the covariates"] * data.layout.needs_regression
    remarks += [f"at lag {result.lag}"] * (result.lag is not None)
    return DependenceMap(
        x, y, next(labels), next(labels), "Where?" + f" ({', '.join(remarks)})" * bool(remarks),
        # One made-up row in both counts keeps an empty corner from looking infinitely sparse.
        np.log2((observed + 1) / (expected + 1)),
        np.clip((surprise - faded) / (full - faded), 0, 1) ** 2 * data.knows_chance,
        _evenly(data.layout.nobs, _MOST_POINTS), 0.5 if result.reject else 2.0,
    )  # fmt: skip


def _by_chance(x: Axis, y: Axis, layout: Layout) -> tuple[Array, Array]:
    """Return the mean and variance of the blurred counts when y is shuffled within the design's cells."""
    cells = layout.cells
    sizes = np.bincount(cells)[:, None]
    mean, variance = np.zeros((2, len(x.blur), len(y.blur)))
    for first in range(0, len(sizes), _CELLS_AT_ONCE):
        size = sizes[first : first + _CELLS_AT_ONCE]
        rows, sums, squares = (cells >= first) & (cells < first + len(size)), [], []
        for axis in (x, y):
            places = (cells[rows] - first) * len(axis.blur) + axis.bins[rows]
            counts = np.bincount(places, minlength=len(size) * len(axis.blur)).reshape(len(size), -1)
            sums.append(counts @ axis.blur)
            squares.append((counts @ axis.blur**2 - sums[-1] ** 2 / size).clip(0))
        mean += (sums[0] / size).T @ sums[1]
        variance += (squares[0] / np.maximum(size - 1, 1)).T @ squares[1]
    # At worst, a whole cluster is worth one row.
    return mean, variance * (1.0 if layout.clusters is None else layout.nobs / (layout.clusters.max() + 1))


def _strongest_pair(result: TestResult) -> tuple[int, int]:
    data, tests = result._data, result._columns
    if (pair := strongest_lagged_pair(result)) is not None:
        return pair
    if isinstance(tests, ColumnTests):
        named = tests.named_first(result.alpha)
        k = np.lexsort([-tests.effect_sizes, tests.pvalues])[0] if named is None else named
        return int(tests.x[k]), int(tests.y[k])
    # Testing each pair would take longer than the test did. A chi-square on four bins each is enough here.
    rows = _evenly(data.layout.nobs, _ROWS_TO_CHOOSE_BY)
    cells = np.unique(data.layout.cells[rows], return_inverse=True)[1]
    x, y = (_indicators(side, rows, cells) for side in (data.x_columns, data.y_columns))
    scores = ((x.T @ y).reshape(len(data.x_columns), 4, -1, 4) ** 2).sum(axis=(1, 3))
    i, j = np.unravel_index(scores.argmax(), scores.shape)
    return int(i), int(j)


def _indicators(columns: Sequence[Column], rows: Array, cells: Array) -> Array:
    found = []
    for column in columns:
        values = column.values[rows]
        if column.is_numeric:
            bins = ((centred_ranks(values, cells) + 0.5) * 4).astype(np.intp)
        else:
            codes = values.astype(np.intp)
            bins = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))[codes].clip(max=3)
        for is_in in (bins == k for k in range(4)):
            centred = is_in - (np.bincount(cells, is_in) / np.bincount(cells))[cells]
            found.append(centred / math.sqrt(max(1, is_in.sum())))
    return np.column_stack(found)


def _evenly(nobs: int, most: int) -> Array:
    return np.linspace(0, nobs - 1, min(nobs, most)).astype(int)
