"""U-centred kernel matrices in float64."""

import numpy as np

from hsictest._kernels.kernel import Kernel, remembered
from hsictest._kernels.points import Geometry, PointKernel
from hsictest._typing import Array

#: Up to this many rows, a kernel keeps its centred matrix.
MAX_KEPT_ROWS = 256
#: A kernel matrix whose entries sum to less has underflowed, and counts for nothing.
UNDERFLOW = 1e-100


def centring_terms(row_sums: Array, counts: Array | None = None) -> Array:
    """Return the a for which K[i, j] − a[i] − a[j] sums to zero along each row, the diagonal left out."""
    if counts is None:
        nobs = len(row_sums)
        grand_total = np.sum(row_sums)
    else:
        nobs = counts.sum()
        grand_total = np.sum(counts * row_sums)
    return (row_sums - grand_total / (2 * (nobs - 1))) / (nobs - 2)


def centred_between(kernel: PointKernel, atoms: Geometry, counts: Array) -> Array:
    """Return the U-centred kernel between atoms that stand for `counts` rows each.

    The diagonal holds the value between two different rows of the same atom.
    """
    middle = int(np.searchsorted(np.cumsum(counts), counts.sum() / 2))
    to_middle = kernel.between(atoms.take(slice(middle, middle + 1)), atoms)[0]
    is_wide = kernel.decays and np.sum(counts * to_middle) - 1 > counts.sum() / 2
    values = kernel.between(atoms, atoms, less_one=is_wide)
    if is_wide or not kernel.decays:
        # Centring ignores any term b[i] + b[j]. Removing the larger part first cancels a far outlier's
        # row exactly, where the row sums would round away the small differences among the other rows.
        to_middle = values[middle] - values[middle, middle] / 2
        values -= np.minimum.outer(to_middle, to_middle)
        values -= np.maximum.outer(to_middle, to_middle)
    return centred_values(values, counts)


def centred_block(kernel: Kernel, rows: Array) -> Array:
    """Return the U-centred matrix of these rows, as if there were no others."""
    counts = np.ones(len(rows))
    if isinstance(kernel, PointKernel):
        return centred_between(kernel, kernel.geometry.take(rows), counts)
    return centred_values(kernel.block(rows, rows), counts)


def centred_values(values: Array, counts: Array, noise: float = 1e-13) -> Array:
    """U-centre a matrix between atoms in place. What is left counts as 0 below the share `noise`."""
    same_atom = np.where(counts == 1, 0.0, values.diagonal())
    np.fill_diagonal(values, 0.0)
    row_sums = np.einsum("ij,j->i", values, counts) + (counts - 1) * same_atom
    terms = centring_terms(row_sums, counts)
    size = max(values.max(), -values.min(), np.abs(same_atom).max())
    values -= terms[:, None]
    values -= terms
    np.fill_diagonal(values, np.where(counts == 1, 0.0, same_atom - 2 * terms))
    centred_size = max(values.max(), -values.min())
    if size < UNDERFLOW or centred_size < noise * size:
        values[:] = 0.0
    return values


def centred_matrix(kernel: Kernel) -> Array:
    return _kept_matrix(kernel) if kernel.nobs <= MAX_KEPT_ROWS else _matrix(kernel)


def _matrix(kernel: Kernel) -> Array:
    return centred_block(kernel, np.arange(kernel.nobs))


_kept_matrix = remembered(_matrix)
