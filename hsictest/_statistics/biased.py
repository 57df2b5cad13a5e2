"""The V-statistic, from the U-statistic and the diagonals of the doubly centred kernels."""

import numpy as np

from hsictest._engines.summaries.invariants import exact_norm
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array


def centred_diagonal(kernel: Kernel) -> Array:
    if isinstance(kernel, PointKernel):
        diagonal = kernel.diagonal()
        means = (row_sums(kernel) + diagonal) / kernel.nobs
    else:
        matrix = kernel.block(rows := np.arange(kernel.nobs), rows)
        diagonal, means = matrix.diagonal(), matrix.mean(axis=1)
    return (diagonal - 2 * means + means.mean())[kernel.own_rows(np.arange(kernel.nobs))]


def biased_from_unbiased(unbiased: float, x_diagonal: Array, y_diagonal: Array) -> float:
    """The diagonals must be paired row by row."""
    n = len(x_diagonal)
    traces = x_diagonal.sum() * y_diagonal.sum() / ((n - 1) * (n - 2))
    return float(n * (n - 3) * unbiased + n / (n - 2) * np.sum(x_diagonal * y_diagonal) - traces) / n**2


def biased_with_itself(kernel: Kernel) -> float:
    diagonal = centred_diagonal(kernel)
    return biased_from_unbiased(
        exact_norm(kernel) ** 2 / (kernel.nobs * (kernel.nobs - 3)), diagonal, diagonal
    )
