"""The checks of a shape for rows with weights: those of a table of counts, or of a survey."""

import math

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import weighted_centred_ranks
from hsictest._findings.shape_checks import FEWEST_IN_BIN, MOST_ROWS, BinMeans, ShapeFinder
from hsictest._typing import Array


class WeightedShapeFinder(ShapeFinder):
    """Means are weighted. For a survey, a variance is the larger of the rows' and the sampling units'."""

    def __init__(self, cells: Cells) -> None:
        assert cells.weights is not None
        self.rows = np.arange(cells.nobs)
        self.cells = cells.codes
        self.units = cells.units
        # As for single rows, a wiggle that only a huge total could show is not worth words.
        self.weights = cells.weights * (
            min(1.0, MOST_ROWS / cells.total_weight) if self.units is None else 1.0
        )
        #: What each row adds to the variance of a weighted sum, for a term of size 1.
        self.variances = self.weights if self.units is None else self.weights**2
        self.nobs = int(self.weights.sum() ** 2 / self.variances.sum())

    def ranks(self, column: Column) -> Array:
        return weighted_centred_ranks(column.values, self.cells, self.weights)

    def spread(self, ranks: Array) -> Array:
        return weighted_centred_ranks(np.abs(ranks), self.cells, self.weights)

    def indicator(self, column: Column, code: int) -> Array:
        has_label = column.values == code
        share_of_cell = np.bincount(self.cells, self.weights * has_label) / np.bincount(
            self.cells, self.weights
        )
        return has_label - share_of_cell[self.cells]

    def frequencies(self, column: Column) -> Array:
        return np.bincount(column.values.astype(np.intp), self.weights)

    def _correlation(self, x: Array, y: Array) -> float:
        weights = self.weights
        return float(np.sum(weights * x * y) / math.sqrt(np.sum(weights * x * x) * np.sum(weights * y * y)))

    def _slope_sign(self, x: Array, y: Array, threshold: float, rows: Array | slice = slice(None)) -> int:
        if np.ptp(x[rows]) == 0 or np.ptp(y[rows]) == 0:
            return 0
        is_used = np.zeros(len(x))
        is_used[rows] = 1
        weights = self.weights * is_used
        x = (x - np.average(x, weights=weights)) * is_used
        y = y - np.average(y, weights=weights)
        squares = np.sum(weights * x * x)
        slope = np.sum(weights * x * y) / squares
        residuals = y - slope * x
        usual = np.average(residuals**2, weights=weights) + self._variance_floor(y)
        one_bin = np.zeros(len(x), dtype=np.intp)
        [variance] = self._variance_of_sums(one_bin, x * residuals, usual * x * x)
        [n_draws] = self._independent_draws(one_bin, np.abs(x))
        small_sample_threshold = threshold * (1 + 3 / n_draws)
        return (
            int(np.sign(slope)) if abs(slope) > small_sample_threshold * math.sqrt(variance) / squares else 0
        )

    def _bin_means(self, bins: Array, y: Array) -> BinMeans:
        totals = np.bincount(bins, self.weights).clip(1e-300)
        means = np.bincount(bins, self.weights * y) / totals
        residuals = y - means[bins]
        n_draws = self._independent_draws(bins, np.ones(len(y)))
        used = np.flatnonzero(n_draws >= FEWEST_IN_BIN)
        pooled = np.average(residuals**2, weights=self.weights) * self.nobs / max(1, self.nobs - len(used))
        variances = self._variance_of_sums(bins, residuals, pooled + self._variance_floor(y))
        # A variance from few draws is itself uncertain.
        allowance = 1 + 3 / n_draws[used]
        return BinMeans(
            bins=used,
            means=means[used],
            standard_errors=allowance * np.sqrt(variances[used]) / totals[used],
            r_squared=float(1 - pooled / np.average(y**2, weights=self.weights)),
        )

    def _variance_of_sums(self, bins: Array, terms: Array, usual_squares: Array | float) -> Array:
        """Return that of each bin's weighted sum of the terms, whose squares are no less than usual."""
        of_rows = np.maximum(
            np.bincount(bins, self.variances * terms**2), np.bincount(bins, self.variances * usual_squares)
        )
        return of_rows if self.units is None else np.maximum(of_rows, self._squared_totals(bins, terms))

    def _independent_draws(self, bins: Array, sizes: Array) -> Array:
        """Return Kish's effective number of rows or units in each bin, for terms of these sizes."""
        totals = np.bincount(bins, self.weights * sizes)
        squares = (
            np.bincount(bins, self.weights * sizes**2)
            if self.units is None
            else self._squared_totals(bins, sizes)
        )
        return totals**2 / squares.clip(1e-300)

    def _squared_totals(self, bins: Array, terms: Array) -> Array:
        assert self.units is not None
        n_units = self.units.max() + 1
        pairs, positions = np.unique(bins * n_units + self.units, return_inverse=True)
        return np.bincount(pairs // n_units, np.bincount(positions, self.weights * terms) ** 2)

    def _variance_floor(self, y: Array) -> float:
        return float(4 * np.average(y**2, weights=self.weights) / max(1, self.nobs))
