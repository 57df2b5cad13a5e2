"""Kernels that weigh a shared basis. One product of the two sides' features gives every member.

The formula is that of `low_rank`, with each squared entry of the product weighted by both kernels.
"""

from typing import NamedTuple

import numpy as np

from hsictest._engines.base import Cost, Engine
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.cross_products import cross_products, side_by_side
from hsictest._engines.vectors.simd import LANES, padded
from hsictest._kernels.features import FeatureKernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# The products of one batch take about this many bytes.
_BATCH_BYTES = 2**22


class SharedFeatures(Engine[FeatureKernel]):
    """Works in float32 whatever the accuracy asked for, and gives about six digits."""

    preferred_batch = 4

    def cost(self) -> Cost:
        x_width = _width(self.x_kernels)
        y_width = _width(self.y_kernels)
        diagonal_products = padded(len(self.x_kernels)) * padded(len(self.y_kernels), LANES)
        products = x_width * y_width + diagonal_products
        per_row = 0.015 * products + 0.2 * y_width
        return Cost(
            setup=20 * self.nobs * (x_width + y_width),
            per_resample=self.nobs * per_row + 3 * products + 10 * len(self.members),
            shared_bytes=8 * self.nobs * (x_width + y_width),
            scratch_bytes=max(_BATCH_BYTES, 12 * products),
        )

    def prepare(self) -> None:
        self.x, self.y, self.weighing = self.stacked()
        self.bounds = self.x.merge_equal_rows()

    def stacked(self) -> tuple["_Stack", "_Stack", "_Weighing"]:
        """Return each side's features, and the way from their products to the members' sums."""
        x = _Stack(self.x_kernels, multiple=8)
        y = _Stack(self.y_kernels, multiple=LANES)
        slots = self.kernel_slots()
        traces = x.traces[slots[:, 0]] * y.traces[slots[:, 1]]
        return x, y, _Weighing(self.nobs, x.spans, x.weights, y.spans, y.weights, slots, traces)

    def sums(self, permutations: Array) -> Array:
        x = self.x
        y = self.y
        out = np.empty((len(permutations), len(self.members)))
        step = max(1, _BATCH_BYTES // (8 * x.features.shape[1] * y.features.shape[1]))
        for first in range(0, len(out), step):
            some = permutations[first : first + step]
            out[first : first + step] = self.weighing(
                cross_products(x.features, y.features, some, self.bounds),
                cross_products(x.diagonals, y.diagonals, some, self.bounds),
            )
            checkpoint((first + len(some)) / len(out))
        return out

    def rounding(self) -> Array:
        return rounding_of_features(largest_sums(self.members), self.weighing.traces, self.nobs)


def rounding_of_features(largest: Array, traces: Array, nobs: int) -> Array:
    # On many rows a sum is far below its bound, and so is its error.
    return 1e-6 * (largest * min(1.0, 1000 / nobs) + traces / nobs)


class _Weighing(NamedTuple):
    nobs: int
    x_spans: Array
    x_weights: Array
    y_spans: Array
    y_weights: Array
    slots: Array
    #: For each member, the product of its kernels' traces.
    traces: Array

    def __call__(self, products: Array, diagonal_products: Array) -> Array:
        out = np.empty((len(products), len(self.slots)))
        _weigh(
            products=products,
            diagonal_products=diagonal_products,
            diagonal_factor=self.nobs / (self.nobs - 2),
            x_spans=self.x_spans,
            x_weights=self.x_weights,
            y_spans=self.y_spans,
            y_weights=self.y_weights,
            slots=self.slots,
            rows=np.empty((len(self.x_spans), products.shape[2])),
            out=out,
        )
        out -= self.traces / (self.nobs - 1)
        return out


def _width(kernels: list[FeatureKernel]) -> int:
    bases = {kernel.basis for kernel in kernels}
    return padded(sum(basis.features.shape[1] for basis in bases), LANES)


class _Stack:
    """One side's bases side by side, and each kernel's centred diagonal, span of features and weights."""

    def __init__(self, kernels: list[FeatureKernel], multiple: int) -> None:
        bases = list(dict.fromkeys(kernel.basis for kernel in kernels))
        widths = [basis.features.shape[1] for basis in bases]
        starts = dict(zip(bases, np.cumsum(widths) - widths, strict=True))
        self.features = side_by_side([basis.features for basis in bases], multiple)
        #: For each kernel, its first feature and its number of features.
        self.spans = np.array([(starts[k.basis] + k.span.start, len(k.weights)) for k in kernels])
        self.weights = np.zeros((len(kernels), self.spans[:, 1].max()))
        self.traces = np.empty(len(kernels))
        diagonals = np.empty((len(kernels), kernels[0].nobs), dtype=np.float32)
        for k, kernel in enumerate(kernels):
            diagonal = kernel.diagonal()
            self.weights[k, : len(kernel.weights)] = kernel.weights
            self.traces[k] = diagonal.sum()
            diagonals[k] = diagonal - diagonal.mean()
            checkpoint()
        self.diagonals = side_by_side([diagonals.T], multiple)

    def merge_equal_rows(self) -> Array | None:
        """If few rows differ from the one before, keep only those, and return where each run starts."""
        differs = (self.features[1:] != self.features[:-1]).any(axis=1)
        starts = np.flatnonzero(np.append(True, differs))
        if 2 * len(starts) > len(self.features):
            return None
        bounds = np.append(starts, len(self.features)).astype(np.int64)
        self.features = self.features[starts]
        self.diagonals = self.diagonals[starts]
        return bounds


@jit
def _weigh(
    products: Array,
    diagonal_products: Array,
    diagonal_factor: float,
    x_spans: Array,
    x_weights: Array,
    y_spans: Array,
    y_weights: Array,
    slots: Array,
    rows: Array,
    out: Array,
) -> None:
    """Sum the squared products with each x kernel's weights, into `rows`, and then with each y kernel's."""
    for b in range(len(out)):
        for i in range(len(x_spans)):
            row = rows[i]
            for j in range(len(row)):
                row[j] = 0.0
            for k in range(x_spans[i, 1]):
                weight = x_weights[i, k]
                values = products[b, x_spans[i, 0] + k]
                for j in range(len(row)):
                    row[j] += weight * values[j] * values[j]
        for member in range(len(slots)):
            i = slots[member, 0]
            j = slots[member, 1]
            squares = 0.0
            first = y_spans[j, 0]
            for k in range(y_spans[j, 1]):
                squares += y_weights[j, k] * rows[i, np.uint32(first + k)]
            out[b, member] = squares - diagonal_factor * diagonal_products[b, i, j]
