"""The three numbers of a U-centred kernel that fix the statistic's first three permutation moments."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsictest._engines.summaries.atoms import atoms
from hsictest._engines.summaries.centring import (
    MAX_KEPT_ROWS,
    centred_between,
    centred_block,
    centred_matrix,
    centred_values,
)
from hsictest._engines.summaries.few_features import MOST_FEATURES, power_sums_of_features
from hsictest._engines.summaries.row_sums import power_sums
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.cross_products import cross_products, side_by_side
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load, padded, total
from hsictest._kernels.binned import MOST_BINS, BinnedKernel
from hsictest._kernels.features import Basis, FeatureKernel, FeaturesAsPoints, Role
from hsictest._kernels.kernel import Kernel, remembered
from hsictest._kernels.pairs import KernelPairs
from hsictest._kernels.points import Geometry, PointKernel
from hsictest._language import argument
from hsictest._limits import MAX_EXACT_MOMENT_ROWS, check_stored_rows
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# trace(A³) takes cubic time in the atoms; this many take a tenth of a second.
_MOST_ATOMS = 1_500
_ROWS_AT_ONCE = 256
# What is left of a kernel of float32 features after centring is rounding error below this share.
_FLOAT32_NOISE = 1e-5
# Atoms from bins of this many bandwidths give the norm to about 1e-4.
_ROUGH_BIN = 4.0
# And from bins of this many, to about 1e-9.
_FINE_BIN = 2.0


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
        # A direction's features are not of ranks, and can have tails that only the exact cubes show.
        is_exact = kernel.basis.role != Role.PLAIN and len(kernel.weights) <= MOST_FEATURES
        return _of_few_features(kernel) if is_exact else _of_features(kernel)
    if isinstance(kernel, BinnedKernel):
        if len(kernel.bins.counts) > MOST_BINS:
            return _of_many_bins(kernel)
        return _of_matrix(_centred_between_bins(kernel), kernel.bins.counts.astype(np.float64))
    if kernel.nobs <= MAX_KEPT_ROWS:
        return _of_matrix(centred_matrix(kernel), np.ones(kernel.nobs))
    if not isinstance(kernel, PointKernel):
        check_stored_rows(kernel.nobs)
        centred = centred_matrix(kernel)
        square = np.einsum("ij,ij->", centred, centred)
        cube = np.einsum("ij,ij,ij->", centred, centred, centred)
        return _of_power_sums(kernel, square, cube)
    found = atoms(kernel, _ROUGH_BIN, _most_atoms(kernel))
    if found is not None:
        return _of_atoms(kernel, *found)
    return _of_power_sums(kernel, *power_sums(kernel))


@remembered
def exact_invariants(kernel: PointKernel) -> Invariants:
    """Return invariants good enough for a p-value."""
    found = atoms(kernel, _FINE_BIN, MAX_EXACT_MOMENT_ROWS)
    if found is None:
        raise ValueError(
            "The exact third moment takes cubic time for this kernel, and is limited to "
            f"{MAX_EXACT_MOMENT_ROWS:,} distinct rows. "
            f"Use {argument('null', 'permutation')} or {argument('null', 'gamma')}."
        )
    return _of_atoms(kernel, *found)


@remembered
def exact_norm(kernel: Kernel) -> float:
    """Return the centred kernel's norm, refining a rough one that came from coarse atoms."""
    if (
        kernel.nobs <= MAX_KEPT_ROWS
        or isinstance(kernel, FeaturesAsPoints)
        or not isinstance(kernel, PointKernel)
    ):
        return rough_invariants(kernel).norm
    if atoms(kernel, _ROUGH_BIN, _most_atoms(kernel)) is None:
        return rough_invariants(kernel).norm
    found = atoms(kernel, _FINE_BIN, _most_atoms(kernel))
    if found is not None:
        geometry, counts = found
        return _norm(centred_between(kernel, geometry, counts), counts)
    square, _ = power_sums(kernel)
    return math.sqrt(square)


def _centred_between_bins(kernel: BinnedKernel) -> Array:
    """Return the U-centred kernel. The diagonal holds the value between two different rows of one bin."""
    return centred_values(kernel.between_bins.copy(), kernel.bins.counts.astype(np.float64), _FLOAT32_NOISE)


def root_mean_square(kernel: PointKernel) -> float:
    return rough_invariants(kernel).norm / kernel.nobs


def largest_sums(members: Sequence[tuple[Kernel, Kernel]]) -> Array:
    """Return a bound on each member's sum, and on the sum of its terms' absolute values."""
    x_norms, y_norms = KernelPairs.of(members).of_each(lambda kernel: rough_invariants(kernel).norm)
    return x_norms * y_norms


def can_vary(x: Kernel, y: Kernel) -> bool:
    """Whether the statistic of these two kernels is other than 0 for some pairing of the rows."""
    return bool(rough_invariants(x).norm * rough_invariants(y).norm > 0)


def _most_atoms(kernel: PointKernel) -> int:
    return min(_MOST_ATOMS, max(2 * MAX_KEPT_ROWS, kernel.nobs // 8))


def _of_power_sums(kernel: Kernel, square: float, cube: float) -> Invariants:
    if square == 0:
        return Invariants(0.0)
    # trace(A³) would take cubic time. Its ratio to the norm is stable, so take that from some of the rows.
    rows = np.sort(np.random.default_rng(0).choice(kernel.nobs, MAX_KEPT_ROWS, replace=False))
    thinned = _of_matrix(centred_block(kernel, rows), np.ones(MAX_KEPT_ROWS))
    return Invariants(math.sqrt(square), cube / square**1.5, max(thinned.triangles, 0.0))


def _of_atoms(kernel: PointKernel, geometry: Geometry, counts: Array) -> Invariants:
    return _of_matrix(centred_between(kernel, geometry, counts), counts)


def _of_features(kernel: FeatureKernel) -> Invariants:
    basis = kernel.basis
    nobs = kernel.nobs
    roots = np.sqrt(kernel.weights)
    if basis.atoms is not None:
        features, counts = basis.atoms
        scaled = features[:, kernel.span] * roots
        values = np.einsum("ik,jk->ij", scaled, scaled)
        of_atoms = _of_matrix(centred_values(values, counts, _FLOAT32_NOISE), counts)
        if basis.atoms_are_exact or not of_atoms.norm:
            return of_atoms

    gram = _basis_gram(basis)[kernel.span, kernel.span] * np.outer(roots, roots)
    diagonal = kernel.diagonal()
    gram_square = np.sum(gram**2)
    square = gram_square - nobs / (nobs - 2) * nobs * diagonal.var() - diagonal.sum() ** 2 / (nobs - 1)
    if square <= _FLOAT32_NOISE * gram_square:
        return Invariants(0.0)
    if basis.atoms is not None:
        return of_atoms._replace(norm=math.sqrt(square))

    # On many rows the cubes vanish, and centring hardly changes the eigenvalues.
    unit_gram = side_by_side([gram / math.sqrt(gram_square)])
    squared = _gram(unit_gram)[: len(gram)]
    return Invariants(norm=math.sqrt(square), cubes=0.0, triangles=float(np.sum(squared * unit_gram)))


def _of_few_features(kernel: FeatureKernel) -> Invariants:
    uncentred, square, cubes, triangles = power_sums_of_features(kernel)
    if square <= _FLOAT32_NOISE * uncentred:
        return Invariants(0.0)
    return Invariants(math.sqrt(square), cubes / square**1.5, triangles / square**1.5)


def _of_many_bins(kernel: BinnedKernel) -> Invariants:
    """As for features of rows, in time linear in the bins."""
    features = kernel.scaled
    counts = kernel.bins.counts
    square = counted_product(features, features, counts)
    gram = features.T * counts @ features
    if square <= _FLOAT32_NOISE * np.sum(gram**2):
        return Invariants(0.0)
    gram /= np.linalg.norm(gram)
    return Invariants(norm=math.sqrt(square), cubes=0.0, triangles=float(np.sum(gram @ gram * gram)))


def counted_product(x: Array, y: Array, counts: Array) -> float:
    """Return the inner product of two U-centred kernels, from the features of rows that are repeated."""
    nobs = float(counts.sum())
    x = x - counts @ x / nobs
    y = y - counts @ y / nobs
    x_diagonal = np.sum(x**2, axis=1)
    y_diagonal = np.sum(y**2, axis=1)
    x_trace = counts @ x_diagonal
    y_trace = counts @ y_diagonal
    of_diagonals = counts @ (x_diagonal * y_diagonal) - x_trace * y_trace / nobs
    products = x.T * counts @ y
    return float(np.sum(products**2) - nobs / (nobs - 2) * of_diagonals - x_trace * y_trace / (nobs - 1))


@remembered
def _basis_gram(basis: Basis) -> Array:
    return _gram(side_by_side([basis.features]))


def _gram(features: Array) -> Array:
    identity = np.arange(len(features), dtype=np.int32)
    return cross_products(features, features, identity[None])[0]


def _of_matrix(centred: Array, counts: Array) -> Invariants:
    norm = _norm(centred, counts)
    if norm == 0:
        return Invariants(0.0)
    size = padded(len(centred))
    reduced = aligned_zeros((size, size))
    cubes = _reduce(centred, counts, np.sqrt(counts), 1 / norm, reduced)
    # The full matrix acts as `reduced` on vectors constant within atoms, else as minus its diagonal.
    triangles = -np.sum((counts - 1) * (centred.diagonal() / norm) ** 3)
    for first in range(0, size, _ROWS_AT_ONCE):
        last = min(first + _ROWS_AT_ONCE, size)
        triangles += _cube_trace(reduced, first, last, np.empty(64))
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
            partners = counts[j] - (i == j)
            row += partners * value * value * value
        cubes += counts[i] * row
    return cubes


@jit
def _cube_trace(matrix: Array, first: int, last: int, block: Array) -> float:
    """Return the part of a symmetric matrix's trace(A³) that belongs to these rows."""
    size = len(matrix)
    trace = 0.0
    for i in range(first, last, 8):
        for j in range(i, size, 8):
            block_product(
                a=matrix,
                a_at=i,
                a_step=size,
                b=matrix,
                b_at=j,
                b_step=size,
                rows=size,
                out=block,
                out_at=non_literal(0),
                out_step=non_literal(8),
                add=non_literal(0),
            )
            part = fill(load(block, 0), 0)
            for k in range(8):
                part = fma(load(block, 8 * k), load(matrix, (i + k) * size + j), part)
            trace += total(part) * (1 if i == j else 2)
    return trace
