"""Checks of how one column's ranks move along another's, within the design's cells.

The thresholds were set by simulation, so that a shape which is not there is seen in about one sample in 100.
They are z-scores, and each check takes an `extra_z` that raises them to allow for the other checks made.
"""

import math
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import centred_ranks
from hsictest._typing import Array

RISE = 1
FALL = -1

#: Of more rows than this, a random subset is checked.
MOST_ROWS = 50_000
# x is cut into each of these numbers of bins in turn.
_BIN_COUNTS = (3, 4, 6, 9, 14, 21, 32)
FEWEST_IN_BIN = 3
# What a slope must pass: over all of x, and over its lower or upper half.
_TREND_Z = 2.8
_HALF_TREND_Z = 2.5
# By this many standard errors less, a turn is not claimed but is enough to doubt a simpler shape.
_HINT_ALLOWANCE = 0.7
# A contrast searches one set of groups, where a shape tries several numbers of bins, so it needs this less.
_CONTRAST_ALLOWANCE = 0.25
# From this rank correlation on, a straight trend accounts for half of the variance, and is named first.
_DOMINANT_TREND = 0.7


@dataclass(frozen=True)
class Shape:
    #: Each `RISE` or `FALL`, from low x to high.
    moves: tuple[int, ...] = ()
    #: The share of the variance in ranks that it accounts for.
    r_squared: float = 0.0
    #: Whether there is no sign of further moves.
    is_whole: bool = False
    #: For several moves, the direction of a trend that outweighs them all; otherwise 0.
    trend: int = 0


@dataclass(frozen=True)
class Contrast:
    """The two groups whose means are most clearly apart."""

    higher: int
    lower: int
    #: The share of the variance that lies between all the groups.
    r_squared: float


@dataclass(frozen=True)
class BinMeans:
    """A response's mean in each bin that has enough rows."""

    bins: Array
    means: Array
    standard_errors: Array
    r_squared: float

    def intervals(self, extra_z: float) -> tuple[Array, Array]:
        """Return simultaneous confidence intervals for the means."""
        z = 2.05 + 0.4 * math.log(max(1, len(self.bins))) + extra_z
        half_widths = z * self.standard_errors
        return self.means - half_widths, self.means + half_widths

    def moves(self, extra_z: float) -> tuple[int, ...]:
        """Return the fewest alternating rises and falls that a curve through all the intervals needs."""
        lows, highs = self.intervals(extra_z)
        moves: list[int] = []
        # The highest lower end and the lowest upper end since the last move.
        floor = -math.inf
        ceiling = math.inf
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True):
            last = moves[-1] if moves else 0
            must_rise = last != RISE and low > ceiling
            must_fall = last != FALL and high < floor
            if must_rise or must_fall:
                moves.append(RISE if must_rise else FALL)
                floor = low
                ceiling = high
            else:
                floor = max(floor, low)
                ceiling = min(ceiling, high)
        return tuple(moves)


class ShapeFinder:
    """Centres columns within the cells, and finds how the mean of one moves with another."""

    def __init__(self, cells: Cells) -> None:
        self.rows = np.arange(cells.nobs) if cells.nobs <= MOST_ROWS else _random_rows(cells.codes)
        self.cells = np.unique(cells.codes[self.rows], return_inverse=True)[1]
        self.nobs = len(self.rows)
        # Centring a cell uses up one of its rows.
        degrees_of_freedom = max(1, self.nobs - self.cells.max() - 1)
        #: How many times larger a mean's variance is than with independent rows.
        self.design_effect = cells.rows_per_unit * self.nobs / degrees_of_freedom

    def ranks(self, column: Column) -> Array:
        return centred_ranks(column.values[self.rows], self.cells)

    def spread(self, ranks: Array) -> Array:
        """Rank the rows by their distance from the middle."""
        return centred_ranks(np.abs(ranks).round(9), self.cells)

    def indicator(self, column: Column, code: int) -> Array:
        has_label = column.values[self.rows] == code
        share_of_cell = np.bincount(self.cells, has_label) / np.bincount(self.cells)
        return has_label - share_of_cell[self.cells]

    def frequencies(self, column: Column) -> Array:
        return np.bincount(column.values.astype(np.intp))

    def shape(self, x: Array, y: Array, extra_z: float) -> Shape:
        """Find y's rises and falls along x. Both are centred ranks."""
        if not (x.any() and y.any()):
            return Shape()
        binnings = [
            self._bin_means(((x + 0.5) * count).astype(np.intp), y)
            for count in _BIN_COUNTS
            if count * FEWEST_IN_BIN <= self.nobs
        ]
        clear = _most_moves(binnings, extra_z)
        if len(clear) < 2:
            clear = self._turn_between_halves(x, y, extra_z) or clear
        hinted = _most_moves(binnings, extra_z - _HINT_ALLOWANCE)
        r_squared = max((binning.r_squared for binning in binnings), default=0.0)
        correlation = self._correlation(x, y)
        if len(clear) > 1:
            trend = int(np.sign(correlation)) if abs(correlation) >= _DOMINANT_TREND else 0
            return Shape(clear, r_squared, is_whole=len(hinted) <= len(clear), trend=trend)

        direction = self._slope_sign(x, y, _TREND_Z + 1.5 * extra_z)
        one_move = (direction,)
        if direction == 0 or (clear and clear != one_move):
            return Shape()
        linear_r_squared = correlation**2
        has_no_other_move = not hinted or hinted == one_move
        if has_no_other_move and linear_r_squared > r_squared / 2:
            return Shape(one_move, max(linear_r_squared, r_squared), is_whole=True)
        return Shape(one_move, linear_r_squared, is_whole=False)

    def contrast(self, groups: Column, y: Array, extra_z: float) -> Contrast | None:
        if not y.any():
            return None
        by_group = self._bin_means(groups.values[self.rows].astype(np.intp), y)
        lows, highs = by_group.intervals(extra_z - _CONTRAST_ALLOWANCE)
        if len(lows) < 2 or lows.max() <= highs.min():
            return None
        return Contrast(
            higher=by_group.bins[lows.argmax()],
            lower=by_group.bins[highs.argmin()],
            r_squared=by_group.r_squared,
        )

    def _turn_between_halves(self, x: Array, y: Array, extra_z: float) -> tuple[int, ...]:
        """Return two moves if the halves of x slope opposite ways, and otherwise none."""
        threshold = _HALF_TREND_Z + extra_z
        lower = self._slope_sign(x, y, threshold, rows=x <= 0)
        upper = self._slope_sign(x, y, threshold, rows=x >= 0)
        return (lower, upper) if lower * upper < 0 else ()

    def _correlation(self, x: Array, y: Array) -> float:
        return float(np.sum(x * y) / math.sqrt(np.sum(x * x) * np.sum(y * y)))

    def _slope_sign(self, x: Array, y: Array, threshold: float, rows: Array | slice = slice(None)) -> int:
        """Return the sign of the least-squares slope, or 0 if its z-score does not pass the threshold."""
        x = x[rows]
        y = y[rows]
        if np.ptp(x) == 0 or np.ptp(y) == 0:
            return 0
        x = x - x.mean()
        y = y - y.mean()
        slope = np.sum(x * y) / np.sum(x * x)
        squared_residuals = (y - slope * x) ** 2
        robust_variance = np.average(squared_residuals, weights=x * x)
        variance = max(robust_variance, squared_residuals.mean()) + _variance_floor(y)
        standard_error = math.sqrt(variance * self.design_effect / np.sum(x * x))
        small_sample_threshold = threshold * (1 + 3 / len(x))
        return int(np.sign(slope)) if abs(slope) > small_sample_threshold * standard_error else 0

    def _bin_means(self, bins: Array, y: Array) -> BinMeans:
        counts = np.bincount(bins)
        means = np.bincount(bins, y) / counts.clip(1)
        squared_residuals = (y - means[bins]) ** 2
        pooled_variance = squared_residuals.sum() / max(1, self.nobs - np.count_nonzero(counts))
        used = np.flatnonzero(counts >= FEWEST_IN_BIN)
        own_variances = np.bincount(bins, squared_residuals)[used] / (counts[used] - 1)
        variances = np.maximum(own_variances, pooled_variance) + _variance_floor(y)
        return BinMeans(
            bins=used,
            means=means[used],
            standard_errors=np.sqrt(variances * self.design_effect / counts[used]),
            r_squared=float(1 - pooled_variance / y.var(ddof=1)),
        )


def _most_moves(binnings: list[BinMeans], extra_z: float) -> tuple[int, ...]:
    return max((binning.moves(extra_z) for binning in binnings), key=len, default=())


def _variance_floor(y: Array) -> float:
    """Return what is added to every residual variance, as a close fit to a few rows may be chance."""
    return float(4 * y.var() / len(y))


def _random_rows(cells: Array) -> Array:
    """Small cells are taken whole, as a part of one would have nothing to be ranked against."""
    rng = np.random.default_rng(0)
    cell_order = rng.permutation(cells.max() + 1)
    keys = rng.random(len(cells))
    cells_are_small = 10 * cells.max() > MOST_ROWS
    if cells_are_small:
        keys += cell_order[cells]
    chosen = np.argpartition(keys, MOST_ROWS)[:MOST_ROWS]
    return chosen[np.argsort(keys[chosen])]
