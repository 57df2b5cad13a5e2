"""The paper's U-statistic of a table of counts.

With C the table, and Φ and Ψ the centred features of the values, it is ‖ΦᵀCΨ‖² less each row's product with
itself.
"""

from collections.abc import Sequence

import numpy as np

from hsictest._engines.summaries.invariants import largest_sums
from hsictest._kernels.binned import BinnedKernel, BinnedMembers
from hsictest._kernels.pairs import numbered
from hsictest._running.blas import one_blas_thread
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.hsic import permutation_moments
from hsictest._typing import Array

# In null standard deviations.
_TIED_WITHIN = 1e-6
# As a share of the largest possible statistic.
_ROUNDING = 1e-13


class TableSums(Statistic):
    """A draw has a row for each of x's bins and a column for each of y's."""

    def __init__(self, members: BinnedMembers, weights: Array, batch: int) -> None:
        """`batch` is the number of draws that the null makes at once."""
        super().__init__(weights)
        nobs = float(members[0][0].nobs)
        self.divisor = nobs * (nobs - 3)
        largest = largest_sums(members) / self.divisor
        self.live = largest > 0
        self._moments = permutation_moments(members)
        self.tolerance = _TIED_WITHIN * self._moments.sd + _ROUNDING * largest
        self.preferred_batch = batch
        # So long that no batch is larger.
        self.seconds = 0.1 / batch

        x = _Features([kernel for kernel, _ in members])
        y = _Features([kernel for _, kernel in members])
        # The side with more bins is summed over first, which leaves less for each member to do.
        self.is_transposed = y.n_bins > x.n_bins
        self.first, self.second = (y, x) if self.is_transposed else (x, y)
        self.of_diagonals = nobs / (nobs - 2)
        self.constants = nobs**2 / (nobs - 1) * x.mean_diagonals[x.slots] * y.mean_diagonals[y.slots]

    def __call__(self, draws: Array) -> Array:
        first = self.first
        second = self.second
        # With the draws last, each product below is one of large matrices.
        tables = np.moveaxis(draws.swapaxes(1, 2) if self.is_transposed else draws, 0, -1)
        tables = np.ascontiguousarray(tables, dtype=np.float64).reshape(first.n_bins, -1)
        shape = -1, second.n_bins, len(draws)
        sums = np.empty((len(self.weights), len(draws)))
        with one_blas_thread():
            own = second.diagonals @ (first.diagonals @ tables).reshape(shape)
            for slot, features in enumerate(first.features):
                half_summed = (features @ tables).reshape(shape)
                for member in np.flatnonzero(first.slots == slot):
                    products = second.features[second.slots[member]] @ half_summed
                    sums[member] = np.einsum("abd,abd->d", products, products)
        sums -= self.of_diagonals * own[first.slots, second.slots] + self.constants[:, None]
        sums[~self.live] = 0
        return sums.T / self.divisor

    def moments(self) -> Moments:
        return self._moments


class _Features:
    """One side's distinct kernels. Each array has a column for each bin."""

    def __init__(self, kernels: Sequence[BinnedKernel]) -> None:
        distinct, self.slots = numbered(kernels)
        counts = distinct[0].bins.counts
        self.n_bins = len(counts)
        self.features = [np.ascontiguousarray(kernel.scaled.T) for kernel in distinct]
        diagonals = np.array([np.sum(features**2, axis=0) for features in self.features])
        self.mean_diagonals = diagonals @ counts / counts.sum()
        self.diagonals = diagonals - self.mean_diagonals[:, None]
