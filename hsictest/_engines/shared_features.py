"""Kernels that weigh a shared basis. One product of the two sides' features gives every member.

The formula is that of `low_rank`, with each squared entry of the product weighted by both kernels.
"""

import numpy as np

from hsictest._engines.base import Cost, Engine
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.cross_products import LANES, cross_products, side_by_side
from hsictest._engines.vectors.simd import padded
from hsictest._kernels.features import FeatureKernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# The products of one batch take about this many bytes.
_BATCH_BYTES = 2**22


class SharedFeatures(Engine[FeatureKernel]):
    """Works in float32 whatever the accuracy asked for, and gives about six digits."""

    preferred_batch = 4

    def cost(self) -> Cost:
        sides = self.x_kernels, self.y_kernels
        x, y = (
            padded(sum(basis.features.shape[1] for basis in {k.basis for k in side}), LANES) for side in sides
        )
        size = x * y + padded(len(sides[0])) * padded(len(sides[1]), LANES)
        return Cost(
            20 * self.nobs * (x + y),
            self.nobs * (0.015 * size + 0.2 * y) + 3 * size + 10 * len(self.members),
            shared=8 * self.nobs * (x + y),
            scratch=max(_BATCH_BYTES, 12 * size),
        )

    def prepare(self) -> None:
        self.x, self.y = _Stack(self.x_kernels, 8), _Stack(self.y_kernels, LANES)
        self.bounds = self.x.merge_equal_rows()
        x_slots, y_slots = (
            {kernel: k for k, kernel in enumerate(side)} for side in (self.x_kernels, self.y_kernels)
        )
        self.slots = np.array([(x_slots[x], y_slots[y]) for x, y in self.members])
        self.traces = self.x.traces[self.slots[:, 0]] * self.y.traces[self.slots[:, 1]]

    def sums(self, permutations: Array) -> Array:
        x, y, nobs = self.x, self.y, self.nobs
        out, rows = (
            np.empty((len(permutations), len(self.slots))),
            np.empty((len(x.spans), y.features.shape[1])),
        )
        step = max(1, _BATCH_BYTES // (8 * x.features.shape[1] * y.features.shape[1]))
        for first in range(0, len(out), step):
            some, part = permutations[first : first + step], out[first : first + step]
            products, lengths = (
                cross_products(x.features, y.features, some, self.bounds),
                cross_products(x.lengths, y.lengths, some, self.bounds),
            )
            _weigh(
                products,
                lengths,
                nobs / (nobs - 2),
                x.spans,
                x.weights,
                y.spans,
                y.weights,
                self.slots,
                rows,
                part,
            )
            checkpoint((first + len(some)) / len(out))
        out -= self.traces / (nobs - 1)
        return out

    def rounding(self) -> Array:
        # On many rows a sum is far below its bound, and so is its error.
        return 1e-6 * (largest_sums(self.members) * min(1.0, 1000 / self.nobs) + self.traces / self.nobs)


class _Stack:
    """One side's bases side by side, and each kernel's centred diagonal, span of features and weights."""

    def __init__(self, kernels: list[FeatureKernel], multiple: int) -> None:
        bases = list(dict.fromkeys(kernel.basis for kernel in kernels))
        widths = [basis.features.shape[1] for basis in bases]
        starts = dict(zip(bases, np.cumsum(widths) - widths, strict=True))
        self.features = side_by_side([basis.features for basis in bases], multiple)
        self.spans = np.array([(starts[k.basis] + k.span.start, len(k.weights)) for k in kernels])
        self.weights, self.traces = np.zeros((len(kernels), self.spans[:, 1].max())), np.empty(len(kernels))
        lengths = np.empty((len(kernels), kernels[0].nobs), dtype=np.float32)
        for k, kernel in enumerate(kernels):
            diagonal = kernel.diagonal()
            self.weights[k, : len(kernel.weights)], self.traces[k] = kernel.weights, diagonal.sum()
            lengths[k] = diagonal - diagonal.mean()
            checkpoint()
        self.lengths = side_by_side([lengths.T], multiple)

    def merge_equal_rows(self) -> Array | None:
        """If few rows differ from the one before, keep only those, and return where each run starts."""
        starts = np.flatnonzero(np.append(True, (self.features[1:] != self.features[:-1]).any(axis=1)))
        if 2 * len(starts) > len(self.features):
            return None
        bounds = np.append(starts, len(self.features)).astype(np.int64)
        self.features, self.lengths = self.features[starts], self.lengths[starts]
        return bounds


@jit
def _weigh(
    products: Array, lengths: Array, factor: float, x_spans: Array, x_weights: Array, y_spans: Array,
    y_weights: Array, slots: Array, rows: Array, out: Array,
) -> None:  # fmt: skip
    for b in range(len(out)):
        for i in range(len(x_spans)):
            row = rows[i]
            for j in range(len(row)):
                row[j] = 0.0
            for k in range(x_spans[i, 1]):
                weight, values = x_weights[i, k], products[b, x_spans[i, 0] + k]
                for j in range(len(row)):
                    row[j] += weight * values[j] * values[j]
        for member in range(len(slots)):
            i, j, squares = slots[member, 0], slots[member, 1], 0.0
            first = y_spans[j, 0]
            for k in range(y_spans[j, 1]):
                squares += y_weights[j, k] * rows[i, np.uint32(first + k)]
            out[b, member] = squares - factor * lengths[b, i, j]
