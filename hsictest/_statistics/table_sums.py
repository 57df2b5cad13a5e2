"""The paper's U-statistic of a table of counts.

With C the table, and A and B the U-centred kernels between the values, the sum over all pairs of rows is
⟨AC, CB⟩ − Σ C[a, b]·A[a, a]·B[b, b].
"""

import numpy as np

from hsictest._engines.summaries.invariants import centred_between_bins, largest_sums
from hsictest._kernels.binned import BinnedKernel, BinnedMembers
from hsictest._kernels.pairs import numbered
from hsictest._running.blas import one_blas_thread
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.hsic import permutation_moments
from hsictest._typing import Array

# In null standard deviations.
_TIED_WITHIN = 1e-6


class TableSums(Statistic):
    """A draw has a row for each of x's bins and a column for each of y's."""

    def __init__(self, members: BinnedMembers, weights: Array, batch: int) -> None:
        """`batch` is the number of draws that the null makes at once."""
        super().__init__(weights)
        self.live = largest_sums(members) > 0
        self._moments = permutation_moments(members)
        self.tolerance = _TIED_WITHIN * self._moments.sd
        self.preferred_batch = batch
        # So long that no batch is larger.
        self.seconds = 0.1 / batch

        self.x_matrices, self.x_slots = _stacked([x for x, _ in members])
        self.y_matrices, self.y_slots = _stacked([y for _, y in members])
        x_diagonals = self.x_matrices.diagonal(axis1=1, axis2=2)[self.x_slots]
        y_diagonals = self.y_matrices.diagonal(axis1=1, axis2=2)[self.y_slots]
        #: For each member and cell, a row's product with itself.
        self.own_products = np.einsum("ma,mb->mab", x_diagonals, y_diagonals).reshape(len(members), -1)
        nobs = members[0][0].nobs
        self.divisor = float(nobs * (nobs - 3))

    def __call__(self, draws: Array) -> Array:
        n_draws, n_rows, _ = draws.shape
        # With the draws last, each product below is one of large matrices.
        tables = np.ascontiguousarray(np.moveaxis(draws, 0, -1), dtype=np.float64)
        with one_blas_thread():
            left = (self.x_matrices @ tables.reshape(n_rows, -1)).reshape(len(self.x_matrices), -1, n_draws)
            right = (self.y_matrices[:, None] @ tables).reshape(len(self.y_matrices), -1, n_draws)
            own = self.own_products @ tables.reshape(-1, n_draws)
        slots = zip(self.x_slots, self.y_slots, strict=True)
        sums = np.array([np.einsum("cd,cd->d", left[i], right[j]) for i, j in slots])
        return (sums - own).T / self.divisor

    def moments(self) -> Moments:
        return self._moments


def _stacked(kernels: list[BinnedKernel]) -> tuple[Array, Array]:
    """Return each distinct kernel's centred matrix, and where each of `kernels` is among them."""
    distinct, slots = numbered(kernels)
    return np.array([centred_between_bins(kernel) for kernel in distinct]), slots
