"""First-order and total indices, from kernels under which HSIC splits like a variance (da Veiga, 2021)."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

_VALUES_AT_ONCE = 2**21


def anova_indices(inputs: Sequence[Column], centred: Array) -> tuple[Array, Array]:
    """`centred` is y's centred kernel matrix. Both indices are NaN if all inputs together show nothing."""
    nobs, kernels = len(centred), list(map(_AnovaKernel, inputs))
    alone, without, together = np.zeros(len(inputs)), np.zeros(len(inputs)), 0.0
    step = max(1, _VALUES_AT_ONCE // (nobs * len(inputs)))
    for first in range(0, nobs, step):
        rows = slice(first, first + step)
        blocks = np.array([kernel.block(rows) for kernel in kernels])
        before, after = np.ones((2, len(inputs) + 1, *blocks.shape[1:]))
        np.cumprod(blocks, axis=0, out=before[1:])
        np.cumprod(blocks[::-1], axis=0, out=after[-2::-1])
        alone += np.einsum("kij,ij->k", blocks, centred[rows])
        without += np.einsum("kij,kij,ij->k", before[:-1], after[1:], centred[rows])
        together += float(np.einsum("ij,ij->", before[-1], centred[rows]))
        checkpoint()
    together = together if together > 1e-9 * np.abs(centred).sum() else np.nan
    return alone / together, 1 - without / together


class _AnovaKernel:
    """Sobolev's kernel on ranks, or for labels, agreement over the label's share. Each row's mean is 1."""

    def __init__(self, column: Column) -> None:
        distinct, self.codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
        self.shares, self.is_numeric = counts / counts.sum(), column.is_numeric
        self.places, self.means = (
            (mid_ranks(column.values) - 0.5) / len(self.codes),
            np.zeros(len(self.codes)),
        )
        if self.is_numeric and len(distinct) < len(self.codes):
            # Tied ranks are not uniform, so the kernel has to be centred on them.
            each = np.unique(self.places)
            means = np.array([self.shares @ _sobolev(place, each) for place in each])
            self.means = (means - self.shares @ means / 2)[self.codes]

    def block(self, rows: slice) -> Array:
        if not self.is_numeric:
            return (self.codes[rows, None] == self.codes) / self.shares[self.codes]
        return 1 + _sobolev(self.places[rows, None], self.places) - self.means[rows, None] - self.means


def _sobolev(u: Array | float, v: Array) -> Array:
    apart = np.abs(u - v)
    return (u - 0.5) * (v - 0.5) + (apart * (apart - 1) + 1 / 6) / 2
