"""The default test's U-statistics where most members are on one of many pairs of single columns."""

import numpy as np

from hsictest._engines.column_grid import ColumnGrid
from hsictest._engines.shared_features import rounding_of_features
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors.simd import LANES
from hsictest._kernels.members import Members
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.hsic import HSIC, permutation_moments
from hsictest._typing import Array

# Outside these bounds, shared features are the faster. The columns of x share each permuted one of y.
_FEWEST_PAIRS = 100
_FEWEST_COLUMNS_OF_X = 10
_MOST_ROWS = 500


def permutation_statistic(members: Members, resamples: int) -> Statistic:
    """`resamples` is about how many draws will come."""
    n_x, n_y = (np.count_nonzero(np.bincount(columns[columns >= 0])) for columns in members.column_pairs.T)
    is_wide = n_x * n_y >= _FEWEST_PAIRS and n_x >= _FEWEST_COLUMNS_OF_X
    if is_wide and members.x[0].kernel.nobs <= _MOST_ROWS:
        return WideHSIC(members, resamples)
    return HSIC(members.kernels, members.weights, resamples)


class WideHSIC(Statistic):
    preferred_batch = LANES
    # So long that no batch is larger.
    seconds = 0.1 / LANES

    def __init__(self, members: Members, resamples: int) -> None:
        """The members on the whole sides come first."""
        super().__init__(members.weights)
        self.kernels = members.kernels
        self.n_whole = int(np.count_nonzero(members.column_pairs[:, 0] < 0))
        self.whole = HSIC(self.kernels[: self.n_whole], members.weights[: self.n_whole], resamples)
        self.most_threads = self.whole.most_threads
        self.is_accurate = self.whole.is_accurate

        on_columns = self.kernels[self.n_whole :]
        largest = largest_sums(on_columns)
        self.grid = ColumnGrid(on_columns, live=largest > 0)
        nobs = on_columns[0][0].nobs
        rounding = rounding_of_features(largest, self.grid.traces, nobs) / (nobs * (nobs - 3))
        self.live = np.append(self.whole.live, largest > 0)
        self.tolerance = np.append(self.whole.tolerance, np.where(largest > 0, rounding, 0.0))

    def __call__(self, draws: Array) -> Array:
        parts = [self._of_few(draws[first : first + LANES]) for first in range(0, len(draws), LANES)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def moments(self) -> Moments:
        return permutation_moments(self.kernels)

    def _of_few(self, draws: Array) -> Array:
        by_member = np.empty((len(self.weights), LANES))
        by_member[: self.n_whole, : len(draws)] = self.whole(draws).T
        self.grid.fill(draws, by_member[self.n_whole :])
        return by_member.T[: len(draws)]
