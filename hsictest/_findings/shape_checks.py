"""Checks of how one column's ranks move along another's, within the design's cells.

The thresholds were set by simulation, so that a shape which is not there is seen in about one sample in 100.
"""

import math
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import centred_ranks
from hsictest._typing import Array

RISE, FALL = 1, -1

_MOST_ROWS = 50_000
_BIN_COUNTS, _FEWEST_IN_BIN = (3, 4, 6, 9, 14, 21, 32), 3
_TREND_Z, _ARM_Z = 2.8, 2.5
# By this many standard errors less, a turn is not claimed but is enough to doubt a simpler shape.
_HINT = 0.7
# From this rank correlation on, a straight trend accounts for half of the variance, and is named first.
_DOMINANT_TREND = 0.7


@dataclass(frozen=True)
class Shape:
    moves: tuple[int, ...] = ()
    #: The share of the variance in ranks that it accounts for.
    strength: float = 0.0
    #: Whether there is no sign of further moves.
    is_whole: bool = False
    #: For several moves, the direction of a trend that outweighs them all; otherwise 0.
    trend: int = 0


@dataclass(frozen=True)
class Contrast:
    """The two groups whose means are most clearly apart."""

    higher: int
    lower: int
    strength: float


class Checker:
    def __init__(self, cells: Cells) -> None:
        self.rows = np.arange(cells.nobs) if cells.nobs <= _MOST_ROWS else _some_rows(cells.codes)
        self.cells = np.unique(cells.codes[self.rows], return_inverse=True)[1]
        self.nobs = len(self.rows)
        # Centring a cell uses up one of its rows.
        self.inflation = cells.rows_per_unit * self.nobs / max(1, self.nobs - self.cells.max() - 1)

    def ranks(self, column: Column) -> Array:
        return centred_ranks(column.values[self.rows], self.cells)

    def spread(self, ranks: Array) -> Array:
        return centred_ranks(np.abs(ranks).round(9), self.cells)

    def indicator(self, column: Column, code: int) -> Array:
        is_it = column.values[self.rows] == code
        return is_it - (np.bincount(self.cells, is_it) / np.bincount(self.cells))[self.cells]

    def shape(self, x: Array, y: Array, caution: float) -> Shape:
        """Find y's rises and falls along x. `caution` raises every threshold, in standard errors."""
        if not (x.any() and y.any()):
            return Shape()
        counts = [count for count in _BIN_COUNTS if count * _FEWEST_IN_BIN <= self.nobs]
        profiles = [self._profile(((x + 0.5) * count).astype(np.intp), y) for count in counts]
        clear, hinted = (
            max((profile.moves(margin) for profile in profiles), key=len, default=())
            for margin in (caution, caution - _HINT)
        )
        strength = max((profile.strength for profile in profiles), default=0.0)
        arms = tuple(self._direction(x[half], y[half], _ARM_Z + caution) for half in (x <= 0, x >= 0))
        if len(clear) < 2 and arms[0] * arms[1] < 0:
            clear = arms
        correlation = float(np.sum(x * y) / math.sqrt(np.sum(x * x) * np.sum(y * y)))
        if len(clear) > 1:
            overall = int(np.sign(correlation)) if abs(correlation) >= _DOMINANT_TREND else 0
            return Shape(clear, strength, len(hinted) <= len(clear), overall)
        trend = (self._direction(x, y, _TREND_Z + 1.5 * caution),)
        if trend == (0,) or clear not in ((), trend):
            return Shape()
        linear = correlation**2
        is_whole = hinted in ((), trend) and linear > strength / 2
        return Shape(trend, max(linear, strength) if is_whole else linear, is_whole)

    def contrast(self, groups: Column, y: Array, caution: float) -> Contrast | None:
        if not y.any():
            return None
        profile = self._profile(groups.values[self.rows].astype(np.intp), y)
        # One comparison is searched here, where a shape tries several numbers of bins.
        low, high = profile.intervals(caution - 0.25)
        if len(low) < 2 or low.max() <= high.min():
            return None
        return Contrast(profile.bins[low.argmax()], profile.bins[high.argmin()], profile.strength)

    def _direction(self, x: Array, y: Array, threshold: float) -> int:
        if np.ptp(x) == 0 or np.ptp(y) == 0:
            return 0
        x, y = x - x.mean(), y - y.mean()
        slope = np.sum(x * y) / np.sum(x * x)
        squares = (y - slope * x) ** 2
        noise = max(np.average(squares, weights=x * x), squares.mean()) + _luck(y)
        error = math.sqrt(noise * self.inflation / np.sum(x * x))
        return int(np.sign(slope)) if abs(slope) > threshold * (1 + 3 / len(x)) * error else 0

    def _profile(self, bins: Array, y: Array) -> "_Profile":
        counts = np.bincount(bins)
        means = np.bincount(bins, y) / counts.clip(1)
        squares, used = (y - means[bins]) ** 2, np.flatnonzero(counts >= _FEWEST_IN_BIN)
        pooled = squares.sum() / max(1, self.nobs - np.count_nonzero(counts))
        noise = np.maximum(np.bincount(bins, squares)[used] / (counts[used] - 1), pooled) + _luck(y)
        errors = np.sqrt(noise * self.inflation / counts[used])
        return _Profile(used, means[used], errors, float(1 - pooled / y.var(ddof=1)))


def _some_rows(cells: Array) -> Array:
    """Small cells are taken whole, as a part of one would have nothing to be ranked against."""
    rng = np.random.default_rng(0)
    by_cell = rng.permutation(cells.max() + 1)[cells]
    keys = rng.random(len(cells))
    are_small = 10 * cells.max() > _MOST_ROWS
    return np.argsort(by_cell + keys if are_small else keys)[:_MOST_ROWS]


def _luck(y: Array) -> float:
    """Return a floor for the noise's variance, as a close fit to a few rows may be luck."""
    return float(4 * y.var() / len(y))


@dataclass(frozen=True)
class _Profile:
    """A response's mean in each bin that has enough rows."""

    bins: Array
    means: Array
    errors: Array
    strength: float

    def intervals(self, caution: float) -> tuple[Array, Array]:
        half = (2.05 + 0.4 * math.log(max(1, len(self.bins))) + caution) * self.errors
        return self.means - half, self.means + half

    def moves(self, caution: float) -> tuple[int, ...]:
        """Return the fewest alternating rises and falls that a curve through all the intervals needs."""
        moves: list[int] = []
        floor, ceiling = -math.inf, math.inf
        for low, high in zip(*(ends.tolist() for ends in self.intervals(caution)), strict=True):
            last = moves[-1] if moves else 0
            move = RISE if last != RISE and low > ceiling else FALL if last != FALL and high < floor else 0
            moves += [move] * bool(move)
            floor, ceiling = (low, high) if move else (max(floor, low), min(ceiling, high))
        return tuple(moves)
