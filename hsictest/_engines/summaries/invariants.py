"""The three numbers of a U-centred kernel that fix the statistic's first three permutation moments."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsictest._engines.summaries.atoms import atoms
from hsictest._engines.summaries.centring import (
    SMALL,
    centred_between,
    centred_block,
    centred_matrix,
    centred_values,
)
from hsictest._engines.summaries.row_sums import power_sums
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.cross_products import cross_products, side_by_side
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load, padded, total
from hsictest._kernels.features import Basis, FeatureKernel, FeaturesAsPoints
from hsictest._kernels.kernel import Kernel, remembered
from hsictest._kernels.points import Geometry, PointKernel
from hsictest._limits import MAX_EXACT_MOMENT_ROWS, check_stored_rows
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# The triangles take cubic time in the atoms; this many take a tenth of a second.
_MOST_ATOMS = 1_500
_ROWS_AT_ONCE = 256
# What is left of a kernel of float32 features after centring is rounding error below this share.
_FLOAT32_NOISE = 1e-5
# Cells of this many bandwidths give the norm to about 1e-4, and to about 1e-9.
_ROUGH_CELL, _FINE_CELL = 4.0, 2.0


class Invariants(NamedTuple):
    """For a U-centred matrix A: its Frobenius norm, then Σ A[i, j]³ and trace(A³) of A over that norm."""

    norm: float
    cubes: float = 0.0
    triangles: float = 0.0


@remembered
def rough_invariants(kernel: Kernel) -> Invariants:
    """Return invariants good enough to score members against each other, at a cost small beside a test's."""
    if isinstance(kernel, FeaturesAsPoints):
        return rough_invariants(kernel.original)
    if isinstance(kernel, FeatureKernel):
        return _of_features(kernel)
    if kernel.nobs <= SMALL:
        return _of_matrix(centred_matrix(kernel), np.ones(kernel.nobs))
    if not isinstance(kernel, PointKernel):
        check_stored_rows(kernel.nobs)
        centred = centred_matrix(kernel)
        square, cube = np.einsum("ij,ij->", centred, centred), np.einsum("ij,ij,ij->", *[centred] * 3)
    elif found := atoms(kernel, _ROUGH_CELL, _most_atoms(kernel)):
        return _of_atoms(kernel, *found)
    else:
        square, cube = power_sums(kernel)
    if square == 0:
        return Invariants(0.0)
    # trace(A³) would take cubic time. Its ratio to the norm is stable, so take that from some of the rows.
    rows = np.sort(np.random.default_rng(0).choice(kernel.nobs, SMALL, replace=False))
    thinned = _of_matrix(centred_block(kernel, rows), np.ones(SMALL))
    return Invariants(math.sqrt(square), cube / square**1.5, max(thinned.triangles, 0.0))


@remembered
def exact_invariants(kernel: PointKernel) -> Invariants:
    found = atoms(kernel, _FINE_CELL, MAX_EXACT_MOMENT_ROWS)
    if found is None:
        raise ValueError(
            f"The exact third moment takes cubic time for this kernel, and is limited to "
            f'{MAX_EXACT_MOMENT_ROWS:,} distinct rows. Use null="permutation" or null="gamma".'
        )
    return _of_atoms(kernel, *found)


@remembered
def exact_norm(kernel: Kernel) -> float:
    if kernel.nobs <= SMALL or isinstance(kernel, FeaturesAsPoints) or not isinstance(kernel, PointKernel):
        return rough_invariants(kernel).norm
    if atoms(kernel, _ROUGH_CELL, _most_atoms(kernel)) is None:
        return rough_invariants(kernel).norm
    if found := atoms(kernel, _FINE_CELL, _most_atoms(kernel)):
        return _norm(centred_between(kernel, *found), found[1])
    return math.sqrt(power_sums(kernel)[0])


def root_mean_square(kernel: PointKernel) -> float:
    return rough_invariants(kernel).norm / kernel.nobs


def largest_sums(members: Sequence[tuple[Kernel, Kernel]]) -> Array:
    """Return a bound on each member's sum, and on the sum of its terms' absolute values."""
    return np.array([rough_invariants(x).norm * rough_invariants(y).norm for x, y in members])


def _most_atoms(kernel: PointKernel) -> int:
    return min(_MOST_ATOMS, max(2 * SMALL, kernel.nobs // 8))


def _of_atoms(kernel: PointKernel, geometry: Geometry, counts: Array) -> Invariants:
    return _of_matrix(centred_between(kernel, geometry, counts), counts)


def _of_features(kernel: FeatureKernel) -> Invariants:
    basis, nobs, roots = kernel.basis, kernel.nobs, np.sqrt(kernel.weights)
    if basis.atoms is not None:
        scaled, counts = basis.atoms[0][:, kernel.span] * roots, basis.atoms[1]
        found = _of_matrix(
            centred_values(np.einsum("ik,jk->ij", scaled, scaled), counts, _FLOAT32_NOISE), counts
        )
        if basis.atoms_are_exact or not found.norm:
            return found
    gram, diagonal = _gram(basis)[kernel.span, kernel.span] * np.outer(roots, roots), kernel.diagonal()
    whole = np.sum(gram**2)
    square = whole - nobs / (nobs - 2) * nobs * diagonal.var() - diagonal.sum() ** 2 / (nobs - 1)
    if square <= _FLOAT32_NOISE * whole:
        return Invariants(0.0)
    if basis.atoms is not None:
        return found._replace(norm=math.sqrt(square))
    # On many rows the cubes vanish, and centring hardly changes the eigenvalues.
    single = side_by_side([gram / math.sqrt(whole)])
    squared = cross_products(single, single, np.arange(len(gram), dtype=np.int32)[None])[0]
    return Invariants(math.sqrt(square), 0.0, float(np.sum(squared[: len(gram)] * single)))


@remembered
def _gram(basis: Basis) -> Array:
    features = side_by_side([basis.features])
    return cross_products(features, features, np.arange(len(features), dtype=np.int32)[None])[0]


def _of_matrix(centred: Array, counts: Array) -> Invariants:
    norm = _norm(centred, counts)
    if norm == 0:
        return Invariants(0.0)
    reduced = aligned_zeros((padded(len(centred)),) * 2)
    cubes = _reduce(centred, counts, np.sqrt(counts), 1 / norm, reduced)
    # The full matrix acts as `reduced` on vectors constant within atoms, else as minus its diagonal.
    triangles = -np.sum((counts - 1) * (centred.diagonal() / norm) ** 3)
    for first in range(0, len(reduced), _ROWS_AT_ONCE):
        triangles += _cube_trace(reduced, first, min(first + _ROWS_AT_ONCE, len(reduced)), np.empty(64))
        checkpoint()
    return Invariants(norm, cubes, float(triangles))


def _norm(centred: Array, counts: Array) -> float:
    square = _square_sum(centred, counts)
    return math.sqrt(square) if square > 1e-290 else 0.0


@jit
def _square_sum(centred: Array, counts: Array) -> float:
    square = 0.0
    for i in range(len(counts)):
        row = 0.0
        for j in range(i):
            row += counts[j] * centred[i, j] ** 2
        square += counts[i] * (2 * row + (counts[i] - 1) * centred[i, i] ** 2)
    return square


@jit
def _reduce(centred: Array, counts: Array, roots: Array, scale: float, out: Array) -> float:
    """Write the scaled matrix in an orthonormal basis of the atoms, and return the sum of its cubes."""
    cubes = 0.0
    for i in range(len(counts)):
        row = 0.0
        for j in range(len(counts)):
            value = centred[i, j] * scale
            value = value if abs(value) > 1e-60 else 0.0
            out[i, j] = value * (counts[i] - 1 if i == j else roots[i] * roots[j])
            row += (counts[j] - (i == j)) * value * value * value
        cubes += counts[i] * row
    return cubes


@jit
def _cube_trace(matrix: Array, first: int, last: int, block: Array) -> float:
    """Return the part of a symmetric matrix's trace(A³) that belongs to these rows."""
    size, trace = len(matrix), 0.0
    for i in range(first, last, 8):
        for j in range(i, size, 8):
            block_product(
                matrix, i, size, matrix, j, size, size, block, variable(0), variable(8), variable(0)
            )
            part = fill(load(block, 0), 0)
            for k in range(8):
                part = fma(load(block, 8 * k), load(matrix, (i + k) * size + j), part)
            trace += total(part) * (1 if i == j else 2)
    return trace


def can_vary(x: Kernel, y: Kernel) -> bool:
    """Whether the statistic of these two kernels is other than 0 for some pairing of the rows."""
    return bool(rough_invariants(x).norm * rough_invariants(y).norm > 0)
