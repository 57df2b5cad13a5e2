"""dHSIC: its formula, and the statistic for any kernels held as matrices."""

from collections.abc import Sequence

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Statistic
from hsictest._typing import Array


class DHSIC(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        """The kernels must have height 1."""
        super().__init__(np.ones(1))
        self.matrices = [_gram_matrix(kernel) for kernel in kernels]
        self.row_means = [matrix.mean(axis=1) for matrix in self.matrices]
        self.tolerance[:] = 1e-13
        self.seconds = 3e-5 + 4e-9 * len(kernels) * kernels[0].nobs ** 2

    def __call__(self, draws: Array) -> Array:
        return np.array([self._of_draw(draw) for draw in draws]).reshape(len(draws), 1)

    def with_copies(self) -> float:
        """Return the geometric mean, over the variables, of dHSIC among copies of that one."""
        n_variables = len(self.matrices)
        of_variables = []
        for matrix, means in zip(self.matrices, self.row_means, strict=True):
            value = dhsic(np.mean(matrix**n_variables), [means] * n_variables)
            of_variables.append(max(0.0, float(value)))
        return float(np.prod(np.power(of_variables, 1 / n_variables)))

    def _of_draw(self, draw: Array) -> Array:
        product = self.matrices[0].copy()
        row_means = [self.row_means[0]]
        for matrix, means, order in zip(self.matrices[1:], self.row_means[1:], draw, strict=True):
            product *= matrix.take(order, axis=0).take(order, axis=1)
            row_means.append(means[order])
            checkpoint()
        return dhsic(product.mean(), row_means)


def dhsic(mean_product: Array | float, row_means: Sequence[Array]) -> Array:
    """Pfister and others' V-statistic, from the kernels' mean product and row means (on the last axis)."""
    product_of_means = np.prod([means.mean(axis=-1) for means in row_means], axis=0)
    cross_term = np.prod(row_means, axis=0).mean(axis=-1)
    return mean_product + product_of_means - 2 * cross_term


def _gram_matrix(kernel: Kernel) -> Array:
    rows = kernel.own_rows(np.arange(kernel.nobs))
    matrix = kernel.block(rows, rows)
    # Put back the constant that a block may leave out.
    matrix += 1 - matrix[0, 0]
    return matrix
