"""The "where" panel: the places that hold more or fewer rows than independence would put there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import centred_ranks, rows_of_groups
from hsictest._data.zones import usual_weights, zones_of
from hsictest._findings.finding import Finding
from hsictest._findings.tested_data import TestedData
from hsictest._naming import names
from hsictest._report.plots.map_axes import MapAxis, make_axis, make_weighted_axis
from hsictest._typing import Array

_MOST_POINTS = 1_000
_CELLS_AT_ONCE = 10_000
# More clusters than this are merged.
_MOST_UNITS = 1_000
# The z-scores at which colour begins, and at which it is full.
_FADED_Z = 2.0
_FULL_Z = 3.5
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
    if data is None or finding.details.residuals is not None:
        return None
    direction = finding.details.direction if finding.reject else None
    if direction is not None:
        data = direction.data
    n_pairs = len(data.x_columns) * len(data.y_columns)
    i, j = _strongest_pair(finding, data) if n_pairs > 1 else (0, 0)
    x_column = data.x_columns[i]
    y_column = data.y_columns[j]
    x, y, points = _axes_and_points(x_column, y_column, data.cells)

    counts = _cross_table(x.bins, y.bins, data.cells.weights, shape=(len(x.blur), len(y.blur)))
    observed = x.blur.T @ counts @ y.blur
    cells = data.cells_for(x_column, y_column)
    expected, variance = _by_chance(x, y, cells)
    if cells.units is not None:
        of_heavy_rows = variance * _local_weights(x_column, y_column, x, y, cells)
        variance = np.maximum(of_heavy_rows, _variance_over_units(x, y, cells))
    opacity = np.zeros_like(observed)
    if data.knows_chance:
        opacity = _opacity(observed, expected, variance, n_pairs)
    remarks = finding.words.map_remarks
    if direction is not None:
        remarks = ("strongest direction", *remarks)
    elif n_pairs > 1:
        remarks = ("strongest pair", *remarks)
    return DependenceMap(
        x,
        y,
        x_label=_label(x_column, x, data),
        y_label=_label(y_column, y, data),
        title=f"Where? ({', '.join(remarks)})" if remarks else "Where?",
        # One made-up row in both counts keeps an empty corner from looking infinitely sparse.
        log_ratio=np.log2((observed + 1) / (expected + 1)),
        opacity=opacity,
        points=points,
        least_limit=0.5 if finding.reject else 2.0,
    )


def _axes_and_points(x: Column, y: Column, cells: Cells) -> tuple[MapAxis, MapAxis, Array]:
    """With weights, a row is drawn as often as it weighs, so that the points show the population."""
    if cells.weights is None:
        return (
            make_axis(x, tie_seed=0),
            make_axis(y, tie_seed=1),
            _evenly_spaced_rows(cells.nobs, _MOST_POINTS),
        )
    n_points = min(round(cells.total_weight), _MOST_POINTS)
    rows = np.searchsorted(
        np.cumsum(cells.weights), (np.arange(n_points) + 0.5) * cells.total_weight / n_points
    )
    x_axis = make_weighted_axis(x, cells.weights, rows, tie_seed=0)
    y_axis = make_weighted_axis(y, cells.weights, rows, tie_seed=1)
    return x_axis, y_axis, np.arange(n_points)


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
    z_scores = np.abs(observed - expected) / np.sqrt(variance + 1e-9) * damping
    # The strongest of many pairs stands out that much more by chance alone.
    faded = math.sqrt(_FADED_Z**2 + math.log(n_pairs))
    full = math.sqrt(_FULL_Z**2 + math.log(n_pairs))
    return np.clip((z_scores - faded) / (full - faded), 0, 1) ** 2


def _by_chance(x: MapAxis, y: MapAxis, cells: Cells) -> tuple[Array, Array]:
    """Return the mean and variance of the blurred counts when y is shuffled within the cells."""
    all_sizes = np.bincount(cells.codes, cells.weights)[:, None]
    mean = np.zeros((x.blur.shape[1], y.blur.shape[1]))
    variance = np.zeros_like(mean)
    for first in range(0, len(all_sizes), _CELLS_AT_ONCE):
        sizes = all_sizes[first : first + _CELLS_AT_ONCE]
        x_sums, x_squares = _sums_in_cells(x, cells.codes - first, cells.weights, sizes)
        y_sums, y_squares = _sums_in_cells(y, cells.codes - first, cells.weights, sizes)
        mean += (x_sums / sizes).T @ y_sums
        variance += (x_squares / np.maximum(sizes - 1, 1)).T @ y_squares
    return mean, variance * cells.rows_per_unit


def _local_weights(x_column: Column, y_column: Column, x: MapAxis, y: MapAxis, cells: Cells) -> Array:
    """Return the weight that a row would have at each place. Where that is large, a gap shows little."""
    assert cells.weights is not None
    x_zones = zones_of([x_column], cells.weights)
    y_zones = zones_of([y_column], cells.weights)
    nearest = []
    for zones, axis in ((x_zones, x), (y_zones, y)):
        by_bin = _cross_table(zones, axis.bins, cells.weights, shape=(zones.max() + 1, len(axis.blur)))
        nearest.append(np.argmax(by_bin @ axis.blur, axis=0))
    return usual_weights(x_zones, y_zones, cells.weights)[np.ix_(*nearest)]


def _variance_over_units(x: MapAxis, y: MapAxis, cells: Cells) -> Array:
    """Return the larger of the variances that the clusters or sampling units show, and that the rows do."""
    assert cells.weights is not None
    assert cells.units is not None
    x_means, y_means = (_means_of_cells(axis, cells.codes, cells.weights) for axis in (x, y))
    units = [rows for rows in rows_of_groups(cells.units % _MOST_UNITS) if len(rows)]
    totals = np.empty((len(units), x.blur.shape[1], y.blur.shape[1]))
    of_rows = np.zeros(totals.shape[1:])
    for total, rows in zip(totals, units, strict=True):
        of_x = (x.blur[x.bins[rows]] - x_means[cells.codes[rows]]).T * cells.weights[rows]
        of_y = y.blur[y.bins[rows]] - y_means[cells.codes[rows]]
        total[:] = of_x @ of_y
        of_rows += of_x**2 @ of_y**2
    shares = np.array([cells.weights[rows].sum() for rows in units]) / cells.total_weight
    deviations = totals - shares[:, None, None] * totals.sum(axis=0)
    # A variance from few units is itself uncertain.
    return np.maximum(of_rows, np.sum(deviations**2, axis=0)) * (1 + 3 * np.sum(shares**2)) ** 2


def _means_of_cells(axis: MapAxis, cells: Array, weights: Array) -> Array:
    counts = _cross_table(cells, axis.bins, weights, shape=(cells.max() + 1, len(axis.blur)))
    return counts @ axis.blur / counts.sum(axis=1, keepdims=True)


def _sums_in_cells(axis: MapAxis, cells: Array, weights: Array | None, sizes: Array) -> tuple[Array, Array]:
    """For the cells from 0 that have a size, return each blurred bin's sum and its centred sum of squares."""
    rows = (cells >= 0) & (cells < len(sizes))
    own_weights = None if weights is None else weights[rows]
    counts = _cross_table(cells[rows], axis.bins[rows], own_weights, shape=(len(sizes), len(axis.blur)))
    sums = counts @ axis.blur
    centred_squares = counts @ axis.blur**2 - sums**2 / sizes
    return sums, centred_squares.clip(0)


def _cross_table(a: Array, b: Array, weights: Array | None, shape: tuple[int, int]) -> Array:
    n_rows, n_columns = shape
    return np.bincount(a * n_columns + b, weights, minlength=n_rows * n_columns).reshape(shape)


def _strongest_pair(finding: Finding, data: TestedData) -> tuple[int, int]:
    if data.focus is not None:
        return data.focus
    tests = finding.details.columns
    if tests is None or data is not finding.details.data:
        # Testing each pair would take longer than the test did. A chi-square is enough here.
        return _largest_chi_square(data)
    named = tests.named_first(finding.alpha)
    return tests.positions(tests.ranking[0] if named is None else named)


def _largest_chi_square(data: TestedData) -> tuple[int, int]:
    rows = _evenly_spaced_rows(data.cells.nobs, _ROWS_TO_CHOOSE_BY)
    cells = np.unique(data.cells.codes[rows], return_inverse=True)[1]
    products = _indicators(data.x_columns, rows, cells).T @ _indicators(data.y_columns, rows, cells)
    by_pair = products.reshape(len(data.x_columns), _BINS_TO_CHOOSE_BY, -1, _BINS_TO_CHOOSE_BY)
    chi_squares = (by_pair**2).sum(axis=(1, 3))
    i, j = np.unravel_index(chi_squares.argmax(), chi_squares.shape)
    return int(i), int(j)


def _indicators(columns: Sequence[Column], rows: Array, cells: Array) -> Array:
    """Return one for each bin of each column, centred within the cells and scaled as in a chi-square."""
    indicators = []
    for column in columns:
        bins = _coarse_bins(column, rows, cells)
        for k in range(_BINS_TO_CHOOSE_BY):
            is_in_bin = bins == k
            share_of_cell = np.bincount(cells, is_in_bin) / np.bincount(cells)
            centred = is_in_bin - share_of_cell[cells]
            indicators.append(centred / math.sqrt(max(1, is_in_bin.sum())))
    return np.column_stack(indicators)


def _coarse_bins(column: Column, rows: Array, cells: Array) -> Array:
    """Numbers are cut at their quantiles. The most frequent labels get a bin each, and the rest share one."""
    values = column.values[rows]
    if column.is_numeric:
        return ((centred_ranks(values, cells) + 0.5) * _BINS_TO_CHOOSE_BY).astype(np.intp)
    codes = values.astype(np.intp)
    by_frequency = np.argsort(-np.bincount(codes), kind="stable")
    frequency_rank = np.argsort(by_frequency)
    return frequency_rank[codes].clip(max=_BINS_TO_CHOOSE_BY - 1)


def _evenly_spaced_rows(nobs: int, most: int) -> Array:
    return np.linspace(0, nobs - 1, min(nobs, most)).astype(int)
