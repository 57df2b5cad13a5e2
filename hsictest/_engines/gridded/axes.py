"""One column cut into cells, and the banded maps from its cells to each kernel's features.

Within a cell, any kernel is close to a polynomial of degree 7 in the row's position u ∈ [−1, 1], so eight
power sums stand for all of the cell's rows. The Gaussian kernel is in turn a sum, over a lattice of
nodes t, of products of bumps exp(−(x − t)²/σ²); and a wider kernel's bumps are smoothings of narrower ones.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._engines.base import RESAMPLING_ACCURACY
from hsictest._engines.summaries.atoms import cell_bounds
from hsictest._engines.summaries.invariants import root_mean_square
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import padded
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Geometry, Linear, PointKernel
from hsictest._typing import Array

TERMS = 8
_NODES = np.polynomial.legendre.leggauss(TERMS)[0]
#: Turns values at the nodes into the coefficients of 1, u, ..., u⁷.
#: By Lagrange's formula, as LAPACK's inverse can differ in its last bit with the number of threads.
_COEFFICIENTS = np.column_stack(
    [
        np.polynomial.polynomial.polyfromroots(np.delete(_NODES, k)) / np.prod(node - np.delete(_NODES, k))
        for k, node in enumerate(_NODES)
    ]
)
#: Interpolation on a cell two bandwidths wide is off by this much at its ends, and in effect on even data.
_WORST_ERROR, _EVEN_ERROR = 5e-5, 6e-6


@dataclass(frozen=True)
class Banded:
    """A matrix in blocks of eight columns; block k is zero outside the rows starts[k]:stops[k]."""

    starts: Array
    stops: Array
    weights: Array

    def apply(self, vector: Array) -> Array:
        rows = self.starts[:, None] + np.arange(self.weights.shape[1])
        values = np.where(rows < self.stops[:, None], vector.take(rows, mode="clip"), 0.0)
        return np.einsum("bk,bkr->br", values, self.weights).ravel()


def identity(size: int) -> Banded:
    starts = np.arange(0, size, 8)
    return Banded(starts, starts + 8, np.broadcast_to(np.eye(8), (len(starts), 8, 8)))


def fits(kernel: PointKernel) -> bool:
    geometry = kernel.geometry
    return isinstance(kernel, Gaussian | Linear) and (geometry.is_one_number or _is_labels(geometry))


@dataclass(frozen=True)
class Lattice:
    """How finely the bumps are spaced and how far they reach, both in bandwidths."""

    step: float
    radius: float

    @staticmethod
    def within(error: float) -> "Lattice":
        depth = -math.log(max(error, 1e-16) / 2)
        return Lattice(math.pi / math.sqrt(2 * depth), math.sqrt(depth))


def cell_width(kernels: Sequence[PointKernel], accuracy: float) -> float:
    if not kernels[0].decays or _is_labels(kernels[0].geometry):
        return math.inf
    widths = []
    for kernel in kernels:
        error = max(accuracy * root_mean_square(kernel), 1e-16)
        at_two_widths = _EVEN_ERROR if _fills_many_cells_evenly(kernel) else _WORST_ERROR
        widths.append(2 * kernel.width * (error / at_two_widths) ** (1 / TERMS))
    return min(widths)


@remembered
def _fills_many_cells_evenly(kernel: PointKernel) -> bool:
    """Whether the rows are spread like ranks, so that errors average out instead of piling up on ties."""
    line = kernel.geometry.points[:, 0]
    if line[-1] - line[0] < 100 * kernel.width:
        return False
    return bool(np.abs(line - np.linspace(line[0], line[-1], len(line))).max() < kernel.width / 10)


@remembered
def cells(geometry: Geometry, width: float) -> tuple[Array, Array, Array]:
    """Return the row at which each cell starts (then the number of rows), and each cell's two ends."""
    if geometry.codes is not None:
        count = padded(int(geometry.codes[-1]) + 1) // TERMS
        return np.searchsorted(geometry.codes, TERMS * np.arange(count + 1)), np.zeros(count), np.zeros(count)
    line = geometry.points[:, 0]
    if width == math.inf:
        return np.array([0, len(line)]), line.min(keepdims=True), line.max(keepdims=True)
    bounds = cell_bounds(line, width)
    return bounds, line[bounds[:-1]], line[bounds[1:] - 1]


def feature_count(kernel: PointKernel, width: float, lattice: Lattice) -> int:
    _, low, high = cells(kernel.geometry, width)
    if len(low) == 1 or _is_labels(kernel.geometry):
        return TERMS * len(low)
    margin = 2 * lattice.radius * kernel.width
    covered = np.sum(high - low) + np.minimum(low[1:] - high[:-1], margin).sum() + margin
    return padded(math.ceil(covered / (lattice.step * kernel.width)))


@remembered
def rough_feature_count(kernel: PointKernel) -> int:
    return feature_count(kernel, cell_width([kernel], RESAMPLING_ACCURACY), Lattice.within(1e-7))


class Axis:
    """The cells of one side. A stage is None for the cells' power sums, or a kernel for its features."""

    def __init__(self, kernels: Sequence[PointKernel], width: float, lattice: Lattice) -> None:
        geometry, self.lattice = kernels[0].geometry, lattice
        self.is_labels = _is_labels(geometry)
        bounds, low, high = cells(geometry, width)
        self.bounds = bounds
        self.half, middle = (high - low) / 2, (high + low) / 2
        cell = np.repeat(np.arange(len(low)), np.diff(bounds))
        if geometry.codes is not None:
            # Eight labels share a cell, one on each interpolation node, which keeps them exactly apart.
            offsets = _NODES[geometry.codes % TERMS]
        else:
            offsets = (geometry.points[:, 0] - middle[cell]) / np.where(self.half > 0, self.half, 1.0)[cell]
        #: Cell and position in one float, so that a permuted row costs one random read.
        self.places = (4 * cell + 2) + np.clip(offsets, -1.5, 1.5)
        self.power_sums = np.zeros((len(low), 2 * TERMS - 1))
        _add_power_sums(self.places, self.power_sums)
        self.middle = middle if width == math.inf else _close_gaps(middle, self.half, kernels)
        self.bumps = {
            kernel: self._bumps(kernel) for kernel in kernels if len(low) > 1 and not self.is_labels
        }

    def totals(self) -> Array:
        return self.power_sums[:, :TERMS].ravel()

    def size(self, stage: PointKernel | None) -> int:
        return len(self.bumps[stage]) if stage in self.bumps else TERMS * len(self.middle)

    def map(self, source: PointKernel | None, target: PointKernel) -> Banded:
        if source is target:
            return identity(self.size(target))
        if source is not None:
            return self._smoothing(source, target)
        if self.is_labels:
            blocks = identity(self.size(None))
            return Banded(blocks.starts, blocks.stops, np.broadcast_to(_COEFFICIENTS, blocks.weights.shape))
        if not target.decays:
            # The spread kernel's one feature, then its square, which is the kernel's diagonal.
            values = np.zeros((TERMS, 8))
            values[:, :2] = (self.middle + self.half * _NODES)[:, None] ** [1, 2]
            return Banded(np.array([0]), np.array([TERMS]), (_COEFFICIENTS @ values)[None])
        if target not in self.bumps:
            # One cell needs no bumps: any square root of the kernel between its nodes gives eight features.
            gaps = self.half * np.subtract.outer(_NODES, _NODES) / target.width
            roots, vectors = np.linalg.eigh(np.exp(-0.5 * gaps**2))
            return Banded(
                np.array([0]), np.array([TERMS]), (_COEFFICIENTS @ vectors * np.sqrt(roots.clip(0)))[None]
            )
        reach = self.lattice.radius * target.width
        height = math.sqrt(self.lattice.step / math.sqrt(math.pi / 2))

        def coefficients(cell: Array, bumps: Array) -> Array:
            gaps = (self.middle[cell, None, None] - bumps[:, None, None, :]) + (
                self.half[cell, None, None] * _NODES[:, None]
            )
            values = height * np.exp(-np.minimum(np.square(gaps / target.width), 200.0))
            return np.einsum("an,bcnr->bcar", _COEFFICIENTS, values).reshape(len(cell), -1, 8)

        ends = self.middle - self.half - reach, self.middle + self.half + reach
        return _banded(*ends, self.bumps[target], TERMS, coefficients)

    def diagonal_total(self, kernel: PointKernel) -> float:
        """Return the trace of the kernel as interpolated, which the null mean must match to stay at zero."""
        if self.is_labels:
            values = np.eye(TERMS)[None]
        elif kernel.decays:
            gaps = self.half[:, None, None] * np.subtract.outer(_NODES, _NODES) / kernel.width
            values = np.expm1(-0.5 * gaps**2)
        else:
            return float(kernel.diagonal().sum())
        products = self.power_sums[:, np.add.outer(np.arange(TERMS), np.arange(TERMS))]
        trace = float(np.sum((_COEFFICIENTS @ values @ _COEFFICIENTS.T) * products))
        return trace if self.is_labels else kernel.nobs + trace

    def _bumps(self, kernel: PointKernel) -> Array:
        """Return the lattice nodes that are near some row, filled up to whole blocks."""
        step, reach = self.lattice.step * kernel.width, self.lattice.radius * kernel.width
        first = np.ceil((self.middle - self.half - reach) / step)
        last = np.floor((self.middle + self.half + reach) / step)
        near = first[:, None] + np.arange((last - first).max() + 1)
        indices = np.unique(near[near <= last[:, None]])
        return step * np.append(indices, indices[-1] + np.arange(1, padded(len(indices)) - len(indices) + 1))

    def _smoothing(self, source: PointKernel, target: PointKernel) -> Banded:
        narrow, blur = self.bumps[source], math.sqrt(target.width**2 - source.width**2)
        height = self.lattice.step * target.width / (blur * math.sqrt(math.pi))

        def weights(node: Array, bumps: Array) -> Array:
            gaps = narrow[node, None] - bumps[:, None, :]
            return height * np.exp(-np.minimum(np.square(gaps / blur), 200.0))

        reach = self.lattice.radius * blur
        return _banded(narrow - reach, narrow + reach, self.bumps[target], 1, weights)


def can_smooth(source: PointKernel, target: PointKernel, axis_size: int) -> bool:
    """Whether the source has bumps, on a lattice fine enough to resolve the blur to the target."""
    return source is target or (axis_size > TERMS and target.width >= 1.5 * source.width)


def _banded(
    low: Array, high: Array, bumps: Array, rows: int, weights: Callable[[Array, Array], Array]
) -> Banded:
    """Link each block of bumps to the sources, of `rows` rows each, whose range [low, high] it meets."""
    blocks = bumps.reshape(-1, 8)
    starts = np.searchsorted(high, blocks[:, 0])
    stops = np.maximum(starts, np.searchsorted(low, blocks[:, -1], side="right"))
    sources = np.minimum(starts[:, None] + np.arange((stops - starts).max()), len(low) - 1)
    return Banded(rows * starts, rows * stops, weights(sources, blocks))


def _close_gaps(middle: Array, half: Array, kernels: Sequence[PointKernel]) -> Array:
    """Move far-apart cells closer, though still out of reach, so that lattice nodes keep their digits."""
    out_of_reach = 40 * max(kernel.width for kernel in kernels)
    steps = np.minimum(np.diff(middle), half[:-1] + half[1:] + out_of_reach)
    return middle if np.array_equal(steps, np.diff(middle)) else np.concatenate([[0.0], np.cumsum(steps)])


def _is_labels(geometry: Geometry) -> bool:
    return geometry.points.shape[1] == 0


@jit
def _add_power_sums(places: Array, out: Array) -> None:
    for place in places:
        cell = np.int64(place) >> 2
        offset, power = place - (4 * cell + 2), 1.0
        for k in range(out.shape[1]):
            out[cell, k] += power
            power *= offset
