"""The "where" panel: the places that hold more or fewer rows than independence would put there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import centred_ranks
from hsictest._findings.finding import Finding
from hsictest._findings.tested_data import TestedData
from hsictest._naming import names
from hsictest._report.plots.map_axes import MapAxis, make_axis
from hsictest._typing import Array

_MOST_POINTS = 1_000
_CELLS_AT_ONCE = 10_000
# In standard deviations: where colour begins, and where it is full.
_FADED = 2.0
_FULL = 3.5
# A pair of columns is chosen by a chi-square on so many rows, in so many bins a column.
_ROWS_TO_CHOOSE_BY = 2_000
_BINS_TO_CHOOSE_BY = 4


@dataclass(frozen=True)
class DependenceMap:
    x: MapAxis
    y: MapAxis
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


def dependence_map(finding: Finding) -> DependenceMap | None:
    """Return None for a test that is not of two sides, whose dependence no pair of columns need show."""
    data = finding.details.data
    if data is None:
        return None
    n_pairs = len(data.x_columns) * len(data.y_columns)
    i, j = _strongest_pair(finding, data) if n_pairs > 1 else (0, 0)
    x_column = data.x_columns[i]
    y_column = data.y_columns[j]
    x = make_axis(x_column, tie_seed=0)
    y = make_axis(y_column, tie_seed=1)

    counts = np.bincount(x.bins * len(y.blur) + y.bins, minlength=len(x.blur) * len(y.blur))
    observed = x.blur.T @ counts.reshape(len(x.blur), -1) @ y.blur
    expected, variance = _by_chance(x, y, data.cells_for(x_column, y_column))
    opacity = (
        _opacity(observed, expected, variance, n_pairs) if data.knows_chance else np.zeros_like(observed)
    )
    remarks = ("strongest pair", *finding.words.map_remarks) if n_pairs > 1 else finding.words.map_remarks
    return DependenceMap(
        x,
        y,
        x_label=_label(x_column, x, data),
        y_label=_label(y_column, y, data),
        title=f"Where? ({', '.join(remarks)})" if remarks else "Where?",
        # One made-up row in both counts keeps an empty corner from looking infinitely sparse.
        log_ratio=np.log2((observed + 1) / (expected + 1)),
        opacity=opacity,
        points=_evenly(data.cells.nobs, _MOST_POINTS),
        least_limit=0.5 if finding.reject else 2.0,
    )


def _label(column: Column, axis: MapAxis, data: TestedData) -> str:
    label = names([column.name])
    if data.is_adjusted(column):
        label += ", adjusted"
    if column.is_matrix:
        label += ", main axis"
    return label if axis.is_banded else f"{label} (by rank)"


def _opacity(observed: Array, expected: Array, variance: Array, n_pairs: int) -> Array:
    # Where few rows are expected, one or two more are many standard deviations, and yet nothing unusual.
    damping = np.minimum(1, 2 * np.sqrt(expected) / (np.sqrt(observed) + np.sqrt(expected) + 1e-12))
    scores = np.abs(observed - expected) / np.sqrt(variance + 1e-9) * damping
    # The strongest of many pairs stands out that much more by chance alone.
    faded = math.sqrt(_FADED**2 + math.log(n_pairs))
    full = math.sqrt(_FULL**2 + math.log(n_pairs))
    return np.clip((scores - faded) / (full - faded), 0, 1) ** 2


def _by_chance(x: MapAxis, y: MapAxis, cells: Cells) -> tuple[Array, Array]:
    """Return the mean and variance of the blurred counts when y is shuffled within the cells."""
    all_sizes = np.bincount(cells.codes)[:, None]
    mean, variance = np.zeros((2, len(x.blur), len(y.blur)))
    for first in range(0, len(all_sizes), _CELLS_AT_ONCE):
        sizes = all_sizes[first : first + _CELLS_AT_ONCE]
        x_sums, x_squares = _sums_in_cells(x, cells.codes - first, sizes)
        y_sums, y_squares = _sums_in_cells(y, cells.codes - first, sizes)
        mean += (x_sums / sizes).T @ y_sums
        variance += (x_squares / np.maximum(sizes - 1, 1)).T @ y_squares
    return mean, variance * cells.rows_per_unit


def _sums_in_cells(axis: MapAxis, cells: Array, sizes: Array) -> tuple[Array, Array]:
    """For the cells from 0 that have a size, return each blurred bin's sum and its centred sum of squares."""
    rows = (cells >= 0) & (cells < len(sizes))
    places = cells[rows] * len(axis.blur) + axis.bins[rows]
    counts = np.bincount(places, minlength=len(sizes) * len(axis.blur)).reshape(len(sizes), -1)
    sums = counts @ axis.blur
    return sums, (counts @ axis.blur**2 - sums**2 / sizes).clip(0)


def _strongest_pair(finding: Finding, data: TestedData) -> tuple[int, int]:
    if data.focus is not None:
        return data.focus
    if (tests := finding.details.columns) is not None:
        named = tests.named_first(finding.alpha)
        return tests.positions(tests.ranking[0] if named is None else named)
    # Testing each pair would take longer than the test did. A chi-square is enough here.
    rows = _evenly(data.cells.nobs, _ROWS_TO_CHOOSE_BY)
    cells = np.unique(data.cells.codes[rows], return_inverse=True)[1]
    products = _indicators(data.x_columns, rows, cells).T @ _indicators(data.y_columns, rows, cells)
    by_pair = products.reshape(len(data.x_columns), _BINS_TO_CHOOSE_BY, -1, _BINS_TO_CHOOSE_BY)
    scores = (by_pair**2).sum(axis=(1, 3))
    i, j = np.unravel_index(scores.argmax(), scores.shape)
    return int(i), int(j)


def _indicators(columns: Sequence[Column], rows: Array, cells: Array) -> Array:
    found = []
    for column in columns:
        values = column.values[rows]
        if column.is_numeric:
            bins = ((centred_ranks(values, cells) + 0.5) * _BINS_TO_CHOOSE_BY).astype(np.intp)
        else:
            codes = values.astype(np.intp)
            by_frequency = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
            bins = by_frequency[codes].clip(max=_BINS_TO_CHOOSE_BY - 1)
        for k in range(_BINS_TO_CHOOSE_BY):
            is_in = bins == k
            centred = is_in - (np.bincount(cells, is_in) / np.bincount(cells))[cells]
            found.append(centred / math.sqrt(max(1, is_in.sum())))
    return np.column_stack(found)


def _evenly(nobs: int, most: int) -> Array:
    return np.linspace(0, nobs - 1, min(nobs, most)).astype(int)
