"""The V-statistic, from the U-statistic and the diagonals of the doubly centred kernels."""

import numpy as np

from hsictest._engines.summaries.invariants import exact_norm
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array


def centred_diagonal(kernel: Kernel) -> Array:
    """Return the diagonal of the doubly centred kernel, in the order of the side's rows."""
    rows = np.arange(kernel.nobs)
    if isinstance(kernel, PointKernel):
        diagonal = kernel.diagonal()
        means = (row_sums(kernel) + diagonal) / kernel.nobs
    else:
        matrix = kernel.block(rows, rows)
        diagonal = matrix.diagonal()
        means = matrix.mean(axis=1)
    centred = diagonal - 2 * means + means.mean()
    return centred[kernel.own_rows(rows)]


def biased_from_unbiased(unbiased: float, x_diagonal: Array, y_diagonal: Array) -> float:
    """The diagonals must be paired row by row."""
    n = len(x_diagonal)
    of_diagonals = n / (n - 2) * np.sum(x_diagonal * y_diagonal)
    of_traces = x_diagonal.sum() * y_diagonal.sum() / ((n - 1) * (n - 2))
    return float(n * (n - 3) * unbiased + of_diagonals - of_traces) / n**2


def biased_with_itself(kernel: Kernel) -> float:
    diagonal = centred_diagonal(kernel)
    unbiased = exact_norm(kernel) ** 2 / (kernel.nobs * (kernel.nobs - 3))
    return biased_from_unbiased(unbiased, diagonal, diagonal)
