"""Kernels as a few features per row, by pivoted Cholesky. Linear in the rows.

Wins on the spread kernel, on a few labels, and on wide bandwidths over few columns. With centred features
F and G, whose rows have squared lengths d and e, the sum for a permutation P is

    ‖FᵀPG‖² − n/(n − 2)·(d − d̄)ᵀP(e − ē) − Σd·Σe/(n − 1).
"""

import math

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, load8, padded, prefetch, store, widen
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Linear, LocalGaussian, PointKernel
from hsictest._limits import ENGINE_BYTES
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

_ROWS_AT_ONCE = 64
_AHEAD = 64


class LowRank(Engine[PointKernel]):
    def cost(self) -> Cost:
        factors = [
            [factor(kernel, self.accuracy) for kernel in side] for side in (self.x_kernels, self.y_kernels)
        ]
        if any(found is None for side in factors for found in side):
            return UNFIT
        x, y = (padded(sum(len(found) + 1 for found in side if found is not None)) for side in factors)
        noise = 1e-15 * np.array([1 / root_mean_square(a) / root_mean_square(b) for a, b in self.members])
        return Cost(
            1e5 + 6 * self.nobs * (x + y),
            self.nobs * (0.042 * x * y + 0.15 * y) + 3 * x * y,
            shared=16 * self.nobs * (x + y),
            accurate=bool(noise.max() < max(self.accuracy, 1e-5)),
        )

    def prepare(self) -> None:
        # On many rows the time goes into fetching features, so they are stored as narrow as will do.
        faintest = min(map(root_mean_square, (*self.x_kernels, *self.y_kernels)))
        self.dtype = np.float32 if 1e-7 / faintest**2 < self.accuracy else np.float64
        self.x_features, x_blocks = x = self._stack(self.x_kernels)
        self.y_features, y_blocks = x if self.x_kernels == self.y_kernels else self._stack(self.y_kernels)
        self.blocks = [(x_blocks[x], y_blocks[y]) for x, y in self.members]

    def sums(self, permutations: Array) -> Array:
        nobs, x_width, y_width = self.nobs, self.x_features.shape[1], self.y_features.shape[1]
        products = aligned_zeros((len(permutations), x_width, y_width))
        left, right = (aligned_zeros((_ROWS_AT_ONCE, width)) for width in (x_width, y_width))
        _cross_products(self.x_features, self.y_features, permutations, left, right, products)
        out = np.empty((len(permutations), len(self.members)))
        for k, ((x, x_trace), (y, y_trace)) in enumerate(self.blocks):
            squares = np.square(products[:, x, y]).reshape(len(out), -1).sum(axis=1)
            out[:, k] = (
                squares - nobs / (nobs - 2) * products[:, x.stop, y.stop] - x_trace * y_trace / (nobs - 1)
            )
        return out

    def rounding(self) -> Array:
        traces = np.array([x[1] * y[1] for x, y in self.blocks])
        return (1e-12 + 0.1 * self.accuracy / self.nobs) * largest_sums(self.members) + 1e-15 * traces

    def _stack(self, kernels: list[PointKernel]) -> tuple[Array, dict[PointKernel, tuple[slice, float]]]:
        """Lay each kernel's centred features side by side, each followed by its rows' squared lengths."""
        columns: list[Array] = []
        blocks = {}
        for kernel in kernels:
            features = factor(kernel, self.accuracy)
            assert features is not None
            lengths = np.einsum("ki,ki->i", features, features)
            blocks[kernel] = slice(len(columns), len(columns) + len(features)), float(lengths.sum())
            columns += [*features, lengths - lengths.mean()]
        stacked = aligned_zeros((self.nobs, padded(len(columns))), self.dtype)
        np.stack(columns, axis=1, out=stacked[:, : len(columns)])
        return stacked, blocks


@remembered
def factor(kernel: PointKernel, accuracy: float) -> Array | None:
    """Return centred features, one per row of the result, or None if too many are needed to pay off."""
    geometry = kernel.geometry
    if isinstance(kernel, Linear) and geometry.codes is None:
        return geometry.points.T - geometry.points.T.mean(axis=1, keepdims=True)
    if not isinstance(kernel, Gaussian | Linear) or isinstance(kernel, LocalGaussian):
        return None
    most = min(64 + 2 * math.isqrt(kernel.nobs), ENGINE_BYTES // (32 * kernel.nobs))
    residual = kernel.diagonal()
    small_enough = max(0.5 * accuracy * root_mean_square(kernel), 1e-14 * residual.max())
    features = np.empty((most, kernel.nobs))
    for rank in range(most):
        pivot = int(residual.argmax())
        if residual[pivot] <= small_enough:
            return features[:rank] - features[:rank].mean(axis=1, keepdims=True)
        column = kernel.between(geometry.take(slice(pivot, pivot + 1)), geometry)[0]
        column -= np.einsum("k,ki->i", features[:rank, pivot], features[:rank])
        features[rank] = column / math.sqrt(residual[pivot])
        residual -= features[rank] ** 2
        checkpoint()
    return None


@jit
def _cross_products(x: Array, y: Array, permutations: Array, left: Array, right: Array, out: Array) -> None:
    nobs, x_width, y_width = len(x), x.shape[1], y.shape[1]
    for b in range(len(out)):
        order = permutations[b]
        for first in range(0, nobs, _ROWS_AT_ONCE):
            rows = min(_ROWS_AT_ONCE, nobs - first)
            for at in range(0, rows * x_width, 8):
                store(left, at, widen(load8(x, first * x_width + at)))
            for k in range(0, y_width, 8):
                for i in range(first, first + rows):
                    prefetch(y, order[np.uint32(min(i + _AHEAD, nobs - 1))] * y_width + k)
                    store(
                        right, (i - first) * y_width + k, widen(load8(y, order[np.uint32(i)] * y_width + k))
                    )
            for j in range(0, x_width, 8):
                for k in range(0, y_width, 8):
                    at = (b * x_width + j) * y_width + k
                    block_product(left, j, x_width, right, k, y_width, rows, out, at, y_width, variable(1))
