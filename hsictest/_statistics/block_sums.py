"""The paper's U-statistic for permutations of blocks, at a cost for each draw that does not depend on n.

With centred features φ and ψ, it is a function of Σᵢ φ(xᵢ) ⊗ ψ(yᵢ). That is taken once for each block of x
with each block of y. A draw picks one such sum for each block of x, and needs only their inner products.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hsictest._engines.blocks.picks import LEFT_OVER, Dealt, picked_by, sums_of_terms
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._kernels.binned import BinnedKernel, BinnedMembers
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.hsic import permutation_moments
from hsictest._typing import Array

# Tables of counts up to this size can tie, and are cheap, so they are multiplied in float64.
_SMALL_TABLE = 4_096
#: In null standard deviations.
TIED_WITHIN = 1e-4


class BlockSums(Statistic):
    def __init__(
        self,
        members: BinnedMembers,
        weights: Array,
        x_rows: Dealt,
        y_rows: Dealt,
        threads: int,
        progress: Progress,
    ) -> None:
        """Call this under `one_blas_thread`."""
        super().__init__(weights)
        self.live = largest_sums(members) > 0
        self._moments = permutation_moments(members)
        self.tolerance = TIED_WITHIN * self._moments.sd

        x = _Features([kernel for kernel, _ in members])
        y = _Features([kernel for _, kernel in members])
        sums = _sums_of_products(x, y, x_rows, y_rows, threads, progress)
        jobs = [(0, partial(_terms, sums, x, y, *member)) for member in members]
        #: For each two sums, what each member gains if a draw picks both.
        self.terms = np.stack(list(in_order(jobs, threads, progress)), axis=-1)
        self.terms[:, :, ~self.live] = 0

    def __call__(self, draws: Array) -> Array:
        return sums_of_terms(self.terms, picked_by(draws))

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
    x_rows: Dealt,
    y_rows: Dealt,
    threads: int,
    progress: Progress,
) -> Array:
    """Return a matrix of x's features against y's for each pair of blocks, and one for the rows left over."""
    shape = len(x.table), len(y.table)
    dtype: Any = np.float64 if shape[0] * shape[1] <= _SMALL_TABLE else np.float32
    x_table = x.table.T.astype(dtype)
    y_table = y.table.astype(dtype)
    x_bins = x.bins.of_rows
    y_bins = y.bins.of_rows
    y_blocks = np.ascontiguousarray(y_bins[y_rows.blocks])
    n_blocks = len(y_blocks)
    sums = np.empty((n_blocks**2 + 1, len(x_table), y_table.shape[1]), dtype=dtype)

    def fill(first: int, rows: Array, of_y: Array) -> None:
        offsets = x_bins[rows].astype(np.intp) * shape[1]
        for position, y_block in enumerate(of_y, first):
            counts = np.bincount(offsets + y_block, minlength=shape[0] * shape[1]).astype(dtype)
            sums[position] = x_table @ counts.reshape(shape) @ y_table

    fill(LEFT_OVER, x_rows.left_over, y_bins[y_rows.left_over][None])
    jobs = [(0, partial(fill, n_blocks * a, rows, y_blocks)) for a, rows in enumerate(x_rows.blocks)]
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
    own[LEFT_OVER] -= n**2 / (n - 1) * x.mean_of_diagonal[on_x] * y.mean_of_diagonal[on_y]
    terms = 2 * products
    np.fill_diagonal(terms, own)
    return terms / (n * (n - 3))
