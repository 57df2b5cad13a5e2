"""First-order and total indices, from kernels under which HSIC splits like a variance (da Veiga, 2021)."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._engines.summaries.centring import centred_values
from hsictest._procedures.sensitivity.indices import kernel_matrix
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

# The inputs' kernel matrices are made in blocks of rows, with about this many values in all.
_VALUES_AT_ONCE = 2**21


def anova_indices(inputs: Sequence[Column], output: Sequence[Column], estimator: str) -> tuple[Array, Array]:
    """Return the first-order and the total indices. Both are NaN if all inputs together show nothing."""
    y_matrix = _centred(kernel_matrix(output), estimator)
    alone, without, together = _hsic_sums(inputs, y_matrix)
    shows_something = together > 1e-9 * np.abs(y_matrix).sum()
    if not shows_something:
        warn(
            f"In these {len(y_matrix):,} rows the inputs together show no bearing on the output, so there is "
            "nothing to split: first_order and total are missing. Use more runs, or fewer inputs.",
            SuspectInputWarning,
        )
        together = np.nan
    return alone / together, 1 - without / together


def _centred(matrix: Array, estimator: str) -> Array:
    if estimator == "unbiased":
        return centred_values(matrix, np.ones(len(matrix)))
    means = matrix.mean(axis=0)
    return matrix - means - means[:, None] + means.mean()


def _hsic_sums(inputs: Sequence[Column], y_matrix: Array) -> tuple[Array, Array, float]:
    """Return y's HSIC, up to one factor: with each input alone, with all but that one, and with all."""
    nobs = len(y_matrix)
    kernels = [_AnovaKernel(column) for column in inputs]
    alone = np.zeros(len(inputs))
    without = np.zeros(len(inputs))
    together = 0.0
    step = max(1, _VALUES_AT_ONCE // (nobs * len(inputs)))
    for first in range(0, nobs, step):
        rows = slice(first, first + step)
        blocks = np.array([kernel.block(rows) for kernel in kernels])
        # before[k] is the product of the kernels before the k-th, and after[k] that of the rest.
        before = np.ones((len(inputs) + 1, *blocks.shape[1:]))
        after = np.ones_like(before)
        np.cumprod(blocks, axis=0, out=before[1:])
        np.cumprod(blocks[::-1], axis=0, out=after[-2::-1])
        alone += np.einsum("kij,ij->k", blocks, y_matrix[rows])
        without += np.einsum("kij,kij,ij->k", before[:-1], after[1:], y_matrix[rows])
        together += float(np.einsum("ij,ij->", before[-1], y_matrix[rows]))
        checkpoint()
    return alone, without, together


class _AnovaKernel:
    """Sobolev's kernel on ranks, or for labels, agreement over the label's share. Each row's mean is 1."""

    def __init__(self, column: Column) -> None:
        nobs = len(column.values)
        _, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
        self.is_numeric = column.is_numeric
        self.codes = codes
        self.shares = counts / counts.sum()
        #: Between 0 and 1.
        self.ranks = (mid_ranks(column.values) - 0.5) / nobs
        #: What centring takes from each row and column of the kernel.
        self.offsets = np.zeros(nobs)
        has_ties = len(counts) < nobs
        if self.is_numeric and has_ties:
            # Tied ranks are not uniform, so the kernel has to be centred on them.
            distinct = np.unique(self.ranks)
            means = np.array([self.shares @ _sobolev(rank, distinct) for rank in distinct])
            self.offsets = (means - self.shares @ means / 2)[codes]

    def block(self, rows: slice) -> Array:
        if not self.is_numeric:
            return (self.codes[rows, None] == self.codes) / self.shares[self.codes]
        return 1 + _sobolev(self.ranks[rows, None], self.ranks) - self.offsets[rows, None] - self.offsets


def _sobolev(u: Array | float, v: Array) -> Array:
    distance = np.abs(u - v)
    second_bernoulli_polynomial = distance * (distance - 1) + 1 / 6
    return (u - 0.5) * (v - 0.5) + second_bernoulli_polynomial / 2
