"""The paper's U-statistic for permutations of blocks, at a cost for each draw that does not depend on n.

With centred features φ and ψ, it is a function of Σᵢ φ(xᵢ) ⊗ ψ(yᵢ). That is taken once for each block of x
with each block of y. A draw picks one such sum for each block of x, and needs only their inner products.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hsictest._engines.summaries.invariants import can_vary
from hsictest._kernels.binned import BinnedKernel, BinnedMembers
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.hsic import permutation_moments
from hsictest._typing import Array

# The sum over the rows that were left over comes after those of the pairs of blocks.
_LEFT_OVER = -1
# Tables of counts up to this size can tie, and are cheap, so they are multiplied in float64.
_SMALL_TABLE = 4_096
# In null standard deviations.
_TIED_WITHIN = 1e-4


class BlockSums(Statistic):
    def __init__(
        self,
        members: BinnedMembers,
        weights: Array,
        pairing: Array,
        dealt: Array,
        left_over: Array,
        threads: int,
        progress: Progress,
    ) -> None:
        """`dealt` has a row for each block. Call this under `one_blas_thread`."""
        super().__init__(weights)
        self.live = np.array([can_vary(x, y) for x, y in members])
        self._moments = permutation_moments(members)
        self.tolerance = _TIED_WITHIN * self._moments.sd

        x = _Features([kernel for kernel, _ in members])
        y = _Features([kernel for _, kernel in members])
        sums = _sums_of_products(x, y, pairing, dealt, left_over, threads, progress)
        jobs = [(0, partial(_terms, sums, x, y, *member)) for member in members]
        #: For each two sums, what each member gains if a draw picks both.
        self.terms = np.stack(list(in_order(jobs, threads, progress)), axis=-1)
        self.terms[:, :, ~self.live] = 0

    def __call__(self, draws: Array) -> Array:
        n_draws, n_blocks = draws.shape
        of_blocks = n_blocks * np.arange(n_blocks) + draws
        picked = np.column_stack([of_blocks, np.full(n_draws, _LEFT_OVER)])
        first, second = np.triu_indices(n_blocks + 1)
        return self.terms[picked[:, first], picked[:, second]].sum(axis=1)

    def moments(self) -> Moments:
        return self._moments


class _Features:
    """One side's features, and then each kernel's diagonal, with a row for each bin."""

    def __init__(self, kernels: Sequence[BinnedKernel]) -> None:
        self.bins = kernels[0].bins
        distinct = list(dict.fromkeys(kernels))
        first = self.bins.features.shape[1]
        self.column_of_diagonal = {kernel: first + k for k, kernel in enumerate(distinct)}
        diagonals = np.array([kernel.between_bins.diagonal() for kernel in distinct])
        means = diagonals @ self.bins.counts / self.bins.counts.sum()
        self.mean_of_diagonal = dict(zip(distinct, means.tolist(), strict=True))
        # Centred, the diagonals lose no digits in float32.
        self.table = np.hstack([self.bins.features, diagonals.T - means])


def _sums_of_products(
    x: _Features,
    y: _Features,
    pairing: Array,
    dealt: Array,
    left_over: Array,
    threads: int,
    progress: Progress,
) -> Array:
    """Return a matrix of x's features against y's for each pair of blocks, and one for the rows left over."""
    shape = len(x.table), len(y.table)
    dtype: Any = np.float64 if shape[0] * shape[1] <= _SMALL_TABLE else np.float32
    x_table = x.table.T.astype(dtype)
    y_table = y.table.astype(dtype)
    x_bins = x.bins.of_rows
    y_bins = y.bins.of_rows[pairing]
    y_blocks = np.ascontiguousarray(y_bins[dealt])
    n_blocks = len(dealt)
    sums = np.empty((n_blocks**2 + 1, len(x_table), y_table.shape[1]), dtype=dtype)

    def fill(first: int, x_rows: Array, of_y: Array) -> None:
        offsets = x_bins[x_rows].astype(np.intp) * shape[1]
        for position, y_block in enumerate(of_y, first):
            counts = np.bincount(offsets + y_block, minlength=shape[0] * shape[1]).astype(dtype)
            sums[position] = x_table @ counts.reshape(shape) @ y_table

    fill(_LEFT_OVER, left_over, y_bins[left_over][None])
    jobs = [(0, partial(fill, n_blocks * a, rows, y_blocks)) for a, rows in enumerate(dealt)]
    list(in_order(jobs, threads, progress))
    return sums


def _terms(sums: Array, x: _Features, y: _Features, on_x: BinnedKernel, on_y: BinnedKernel) -> Array:
    """Return a matrix whose upper triangle, over the sums that a draw picks, adds up to the statistic."""
    n = on_x.nobs
    scales = np.sqrt(np.outer(on_x.weights, on_y.weights)).astype(sums.dtype)
    scaled = (sums[:, on_x.span, on_y.span] * scales).reshape(len(sums), -1)
    products = (scaled @ scaled.T).astype(np.float64)

    # A U-statistic leaves out each row's product with itself.
    of_diagonals = sums[:, x.column_of_diagonal[on_x], y.column_of_diagonal[on_y]].astype(np.float64)
    own = products.diagonal() - n / (n - 2) * of_diagonals
    own[_LEFT_OVER] -= n**2 / (n - 1) * x.mean_of_diagonal[on_x] * y.mean_of_diagonal[on_y]
    terms = 2 * products
    np.fill_diagonal(terms, own)
    return terms / (n * (n - 3))
