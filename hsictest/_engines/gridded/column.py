"""One column cut into bins, and the banded maps from its bins to each kernel's features.

Within a bin, any kernel is close to a polynomial of degree 7 in the row's position u ∈ [−1, 1], so eight
power sums stand for all of the bin's rows. The Gaussian kernel is in turn a sum, over a lattice of centres t,
of products of the basis functions exp(−(x − t)²/σ²). Those are its features, and a wider kernel's are
smoothings of a narrower one's.
"""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._engines.gridded import bins
from hsictest._engines.gridded.banded import Banded, block_diagonal, by_overlap
from hsictest._engines.gridded.bins import TERMS, Lattice
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import padded
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array


def _lagrange_polynomial(nodes: Array, k: int) -> Array:
    """Return the coefficients of the polynomial that is 1 at node k and 0 at the others."""
    others = np.delete(nodes, k)
    return np.polynomial.polynomial.polyfromroots(others) / np.prod(nodes[k] - others)


# Where a kernel is interpolated within a bin.
_NODES = np.polynomial.legendre.leggauss(TERMS)[0]
# Turns values at the nodes into the coefficients of 1, u, ..., u⁷.
# By Lagrange's formula, as LAPACK's inverse can differ in its last bit with the number of threads.
_COEFFICIENTS = np.column_stack([_lagrange_polynomial(_NODES, k) for k in range(TERMS)])


class BinnedColumn:
    """The bins of one side. Its rows are represented by a kernel's features, or for None, by power sums."""

    def __init__(self, kernels: Sequence[PointKernel], width: float, lattice: Lattice) -> None:
        geometry = kernels[0].geometry
        self.lattice = lattice
        self.is_labels = bins.is_labels(geometry)
        self.bounds, low, high = bins.cut(geometry, width)
        self.half_widths = (high - low) / 2
        middles = (high + low) / 2

        bin_of_row = np.repeat(np.arange(len(low)), np.diff(self.bounds))
        if geometry.codes is not None:
            # Eight labels share a bin, one on each interpolation node, which keeps them exactly apart.
            positions = _NODES[geometry.codes % TERMS]
        else:
            scales = np.where(self.half_widths > 0, self.half_widths, 1.0)
            positions = (geometry.points[:, 0] - middles[bin_of_row]) / scales[bin_of_row]
        #: Bin and position in one float, so that a permuted row costs one random read.
        self.places = (4 * bin_of_row + 2) + np.clip(positions, -1.5, 1.5)
        self.power_sums = np.zeros((len(low), 2 * TERMS - 1))
        _add_power_sums(self.places, self.power_sums)

        self.middles = middles if width == math.inf else _close_gaps(middles, self.half_widths, kernels)
        #: The centres of each kernel's basis functions. Labels, and a single bin, need none.
        self.centres: dict[PointKernel, Array] = {}
        if len(low) > 1 and not self.is_labels:
            self.centres = {kernel: self._centres(kernel) for kernel in kernels}

    def totals(self) -> Array:
        return self.power_sums[:, :TERMS].ravel()

    def size(self, kernel: PointKernel | None) -> int:
        return len(self.centres[kernel]) if kernel in self.centres else TERMS * len(self.middles)

    def map(self, source: PointKernel | None, target: PointKernel) -> Banded:
        """Return the matrix that turns the source's features into the target's."""
        if source is target:
            return block_diagonal(np.eye(8), self.size(target))
        if source is not None:
            return self._smoothing(source, target)
        if self.is_labels:
            return block_diagonal(_COEFFICIENTS, self.size(None))
        if not target.decays:
            return self._to_spread()
        if target not in self.centres:
            return self._from_one_bin(target)
        return self._from_many_bins(target)

    def diagonal_total(self, kernel: PointKernel) -> float:
        """Return the trace of the kernel as interpolated, which the null mean must match to stay at zero."""
        if self.is_labels:
            return self._interpolated_trace(np.eye(TERMS)[None])
        if not kernel.decays:
            return float(kernel.diagonal().sum())
        gaps = self.half_widths[:, None, None] * np.subtract.outer(_NODES, _NODES) / kernel.width
        return kernel.nobs + self._interpolated_trace(np.expm1(-0.5 * gaps**2))

    def _interpolated_trace(self, between_nodes: Array) -> float:
        degrees = np.add.outer(np.arange(TERMS), np.arange(TERMS))
        coefficients = _COEFFICIENTS @ between_nodes @ _COEFFICIENTS.T
        return float(np.sum(coefficients * self.power_sums[:, degrees]))

    def _centres(self, kernel: PointKernel) -> Array:
        """Return the points of the lattice that are near some row, filled up to whole blocks."""
        step = self.lattice.step * kernel.width
        reach = self.lattice.radius * kernel.width
        first = np.ceil((self.middles - self.half_widths - reach) / step)
        last = np.floor((self.middles + self.half_widths + reach) / step)
        near = first[:, None] + np.arange((last - first).max() + 1)
        indices = np.unique(near[near <= last[:, None]])
        missing = padded(len(indices)) - len(indices)
        return step * np.append(indices, indices[-1] + np.arange(1, missing + 1))

    def _to_spread(self) -> Banded:
        """Map to the spread kernel's one feature, and to its square, which is the kernel's diagonal."""
        feature = self.middles + self.half_widths * _NODES
        values = np.zeros((TERMS, 8))
        values[:, :2] = feature[:, None] ** [1, 2]
        return block_diagonal(_COEFFICIENTS @ values, TERMS)

    def _from_one_bin(self, target: PointKernel) -> Banded:
        """Any square root of the kernel between the bin's nodes gives eight features."""
        gaps = self.half_widths * np.subtract.outer(_NODES, _NODES) / target.width
        eigenvalues, vectors = np.linalg.eigh(np.exp(-0.5 * gaps**2))
        return block_diagonal(_COEFFICIENTS @ vectors * np.sqrt(eigenvalues.clip(0)), TERMS)

    def _from_many_bins(self, target: PointKernel) -> Banded:
        """Interpolate each basis function in the bins that it reaches."""
        height = math.sqrt(self.lattice.step / math.sqrt(math.pi / 2))

        def coefficients(sources: Array, centres: Array) -> Array:
            to_middles = self.middles[sources, None, None] - centres[:, None, None, :]
            gaps = to_middles + self.half_widths[sources, None, None] * _NODES[:, None]
            values = height * _basis_function(gaps / target.width)
            return np.einsum("an,bcnr->bcar", _COEFFICIENTS, values).reshape(len(sources), -1, 8)

        reach = self.lattice.radius * target.width
        low = self.middles - self.half_widths - reach
        high = self.middles + self.half_widths + reach
        return by_overlap(low, high, self.centres[target], rows=TERMS, weights=coefficients)

    def _smoothing(self, source: PointKernel, target: PointKernel) -> Banded:
        narrow = self.centres[source]
        blur = math.sqrt(target.width**2 - source.width**2)
        height = self.lattice.step * target.width / (blur * math.sqrt(math.pi))

        def weights(sources: Array, centres: Array) -> Array:
            gaps = narrow[sources, None] - centres[:, None, :]
            return height * _basis_function(gaps / blur)

        reach = self.lattice.radius * blur
        return by_overlap(narrow - reach, narrow + reach, self.centres[target], rows=1, weights=weights)


def can_smooth(source: PointKernel, target: PointKernel, power_sum_count: int) -> bool:
    """Whether the source has basis functions, on a lattice fine enough to resolve the blur to the target."""
    return source is target or (power_sum_count > TERMS and target.width >= 1.5 * source.width)


def _basis_function(gaps: Array) -> Array:
    return np.exp(-np.minimum(np.square(gaps), 200.0))


def _close_gaps(middles: Array, half_widths: Array, kernels: Sequence[PointKernel]) -> Array:
    """Move far-apart bins closer, though still out of reach, so that the centres keep their digits."""
    out_of_reach = 40 * max(kernel.width for kernel in kernels)
    steps = np.minimum(np.diff(middles), half_widths[:-1] + half_widths[1:] + out_of_reach)
    if np.array_equal(steps, np.diff(middles)):
        return middles
    return np.concatenate([[0.0], np.cumsum(steps)])


@jit
def _add_power_sums(places: Array, out: Array) -> None:
    for place in places:
        own_bin = np.int64(place) >> 2
        position = place - (4 * own_bin + 2)
        power = 1.0
        for k in range(out.shape[1]):
            out[own_bin, k] += power
            power *= position
