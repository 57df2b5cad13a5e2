"""Kernels as a few features per row, by pivoted Cholesky. Linear in the rows.

Wins on the spread kernel, on a few labels, and on wide bandwidths over few columns. With centred features
F and G, whose rows have squared lengths d and e, the sum for a permutation P is

    ‖FᵀPG‖² − n/(n − 2)·(d − d̄)ᵀP(e − ē) − Σd·Σe/(n − 1).
"""

import math
from typing import NamedTuple

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine
from hsictest._engines.summaries.forecasts import features_are_accurate
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, load8, padded, prefetch, store, widen
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Linear, LocalGaussian, PointKernel
from hsictest._limits import ENGINE_BYTES
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

_ROWS_AT_ONCE = 64
# A row is prefetched this many rows before it is needed.
_AHEAD = 64


class _Block(NamedTuple):
    """A kernel's columns among its side's features, and its trace. The next column holds d − d̄."""

    columns: slice
    trace: float


class LowRank(Engine[PointKernel]):
    def cost(self) -> Cost:
        x_width = self._width(self.x_kernels)
        y_width = self._width(self.y_kernels)
        if x_width is None or y_width is None:
            return UNFIT
        per_row = 0.042 * x_width * y_width + 0.15 * y_width
        return Cost(
            setup=1e5 + 6 * self.nobs * (x_width + y_width),
            per_resample=self.nobs * per_row + 3 * x_width * y_width,
            shared_bytes=16 * self.nobs * (x_width + y_width),
            accurate=features_are_accurate(self.members, self.accuracy),
        )

    def prepare(self) -> None:
        # On many rows the time goes into fetching features, so they are stored as narrow as will do.
        faintest = min(map(root_mean_square, self.x_kernels + self.y_kernels))
        self.dtype = np.float32 if 1e-7 / faintest**2 < self.accuracy else np.float64
        self.x_features, x_blocks = self._stack(self.x_kernels)
        if self.x_kernels == self.y_kernels:
            self.y_features = self.x_features
            y_blocks = x_blocks
        else:
            self.y_features, y_blocks = self._stack(self.y_kernels)
        self.blocks = [(x_blocks[x], y_blocks[y]) for x, y in self.members]

    def sums(self, permutations: Array) -> Array:
        nobs = self.nobs
        x_width = self.x_features.shape[1]
        y_width = self.y_features.shape[1]
        products = aligned_zeros((len(permutations), x_width, y_width))
        left = aligned_zeros((_ROWS_AT_ONCE, x_width))
        right = aligned_zeros((_ROWS_AT_ONCE, y_width))
        _cross_products(self.x_features, self.y_features, permutations, left, right, products)

        out = np.empty((len(permutations), len(self.members)))
        for k, (x, y) in enumerate(self.blocks):
            squares = np.square(products[:, x.columns, y.columns]).reshape(len(out), -1).sum(axis=1)
            diagonals = products[:, x.columns.stop, y.columns.stop]
            out[:, k] = squares - nobs / (nobs - 2) * diagonals - x.trace * y.trace / (nobs - 1)
        return out

    def rounding(self) -> Array:
        traces = np.array([x.trace * y.trace for x, y in self.blocks])
        return (1e-12 + 0.1 * self.accuracy / self.nobs) * largest_sums(self.members) + 1e-15 * traces

    def _width(self, kernels: list[PointKernel]) -> int | None:
        """Return the number of columns that `_stack` would give, or None if a kernel has no low rank."""
        width = 0
        for kernel in kernels:
            features = factor(kernel, self.accuracy)
            if features is None:
                return None
            width += len(features) + 1
        return padded(width)

    def _stack(self, kernels: list[PointKernel]) -> tuple[Array, dict[PointKernel, _Block]]:
        """Lay each kernel's centred features side by side, each followed by its rows' squared lengths."""
        columns: list[Array] = []
        blocks = {}
        for kernel in kernels:
            features = factor(kernel, self.accuracy)
            assert features is not None
            lengths = np.einsum("ki,ki->i", features, features)
            first = len(columns)
            blocks[kernel] = _Block(columns=slice(first, first + len(features)), trace=float(lengths.sum()))
            columns.extend(features)
            columns.append(lengths - lengths.mean())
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
    """Add FᵀPG to `out` for each permutation. `left` and `right` hold a run of rows in float64."""
    nobs = len(x)
    x_width = x.shape[1]
    y_width = y.shape[1]
    for b in range(len(out)):
        order = permutations[b]
        for first in range(0, nobs, _ROWS_AT_ONCE):
            rows = min(_ROWS_AT_ONCE, nobs - first)
            for at in range(0, rows * x_width, 8):
                store(left, at, widen(load8(x, first * x_width + at)))
            for k in range(0, y_width, 8):
                for i in range(first, first + rows):
                    coming = order[np.uint32(min(i + _AHEAD, nobs - 1))]
                    prefetch(y, coming * y_width + k)
                    values = load8(y, order[np.uint32(i)] * y_width + k)
                    store(right, (i - first) * y_width + k, widen(values))
            for j in range(0, x_width, 8):
                for k in range(0, y_width, 8):
                    at = (b * x_width + j) * y_width + k
                    block_product(
                        a=left,
                        a_at=j,
                        a_step=x_width,
                        b=right,
                        b_at=k,
                        b_step=y_width,
                        rows=rows,
                        out=out,
                        out_at=at,
                        out_step=y_width,
                        add=non_literal(1),
                    )
