"""dHSIC alone, for any kernels held as matrices."""

from collections.abc import Sequence

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Statistic
from hsictest._statistics.interactions import dhsic
from hsictest._typing import Array


class DHSIC(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        """The kernels must have height 1."""
        super().__init__(np.ones(1))
        rows = [kernel.own_rows(np.arange(kernel.nobs)) for kernel in kernels]
        self.matrices = [kernel.block(own, own) for kernel, own in zip(kernels, rows, strict=True)]
        for matrix in self.matrices:
            matrix += 1 - matrix[0, 0]
        self.means = [matrix.mean(axis=1) for matrix in self.matrices]
        self.tolerance[:], self.seconds = 1e-13, 3e-5 + 4e-9 * len(kernels) * kernels[0].nobs ** 2

    def __call__(self, draws: Array) -> Array:
        values = np.empty((len(draws), 1))
        for row, draw in zip(values, draws, strict=True):
            product = self.matrices[0].copy()
            for matrix, order in zip(self.matrices[1:], draw, strict=True):
                product *= matrix.take(order, axis=0).take(order, axis=1)
                checkpoint()
            means = (own[order] for own, order in zip(self.means[1:], draw, strict=True))
            row[0] = dhsic(product.mean(), [self.means[0], *means])
        return values

    def with_copies(self) -> float:
        """Return the geometric mean, over the variables, of dHSIC among copies of that one."""
        count, pairs = len(self.matrices), zip(self.matrices, self.means, strict=True)
        each = [max(0.0, float(dhsic(np.mean(matrix**count), [means] * count))) for matrix, means in pairs]
        return float(np.prod(np.power(each, 1 / count)))
