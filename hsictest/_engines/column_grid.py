"""Every column of x against every column of y, where the columns are many and the rows few.

The formula is that of `shared_features`. Here a vector holds 16 permutations, so that weighing the products
is as quick as taking them, and a pair of columns is finished while its products are in the first cache.
"""

from typing import Any, NamedTuple

import numpy as np

from hsictest._engines.vectors.compiling import inlined, jit
from hsictest._engines.vectors.products import weighted_sum
from hsictest._engines.vectors.simd import (
    LANES,
    aligned_zeros,
    broadcast,
    fill,
    fma,
    load,
    load8,
    padded,
    store,
    widen,
)
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.pairs import KernelPairs, numbered
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# Features are multiplied in bundles of so many a side.
_BUNDLE = 4


class _Columns(NamedTuple):
    """One side. Its kernels come column after column."""

    #: Shaped bundles × rows × features.
    features: Array
    #: The first bundle and the first kernel of each column, and the end of the last.
    first_bundles: Array
    first_kernels: Array
    #: For each kernel: its first feature in its column and the one past its last; their weights; its centred
    #: diagonal; and its trace.
    spans: Array
    weights: Array
    diagonals: Array
    traces: Array


class _Members(NamedTuple):
    #: A row for each, with its two kernels.
    slots: Array
    #: For each column of x and of y, the first member and the one past the last.
    bounds: Array
    #: What each loses to the centring, and then the factor to its statistic.
    offsets: Array
    factors: Array


class ColumnGrid:
    def __init__(self, members: KernelPairs, live: Array) -> None:
        """The members on one pair of columns must follow each other."""
        nobs = members[0][0].nobs
        self.x, x_slots = _columns(members, side=0)
        self.y, y_slots = _columns(members, side=1)
        #: For each member, the product of its kernels' traces.
        self.traces = self.x.traces[x_slots] * self.y.traces[y_slots]
        self.members = _Members(
            slots=np.column_stack([x_slots, y_slots]),
            bounds=_bounds(self.x, x_slots, self.y, y_slots),
            offsets=(self.traces / (nobs - 1)).astype(np.float32),
            factors=np.where(live, 1 / (nobs * (nobs - 3)), 0.0).astype(np.float32),
        )

    def fill(self, permutations: Array, out: Array) -> None:
        """Write the statistics of up to 16 permutations to `out`, which is members × 16."""
        x = self.x
        y = self.y
        nobs = permutations.shape[1]
        partners = np.zeros((nobs, LANES), dtype=np.uint32)
        partners[:, : len(permutations)] = permutations.T
        x_bundles = int(np.diff(x.first_bundles).max())
        y_bundles = int(np.diff(y.first_bundles).max())
        moved = aligned_zeros((y_bundles, nobs, _BUNDLE, LANES), np.float32)
        diagonals = aligned_zeros((int(np.diff(y.first_kernels).max()), padded(nobs, 4), LANES), np.float32)
        squares = aligned_zeros((_BUNDLE * x_bundles + 1, _BUNDLE * y_bundles, LANES), np.float32)
        lanes = aligned_zeros((LANES,), np.float32)
        n_columns = len(y.first_bundles) - 1
        for column in range(n_columns):
            _move(y, column, partners, moved, diagonals)
            _fill(x, y, self.members, column, moved, diagonals, squares, lanes, out)
            checkpoint((column + 1) / n_columns)


def _columns(members: KernelPairs, side: int) -> tuple[_Columns, Array]:
    """Also return the position of each member's kernel."""
    used = np.flatnonzero(np.bincount(members.slots[:, side]))
    kernels: list[FeatureKernel] = [members.distinct[k] for k in used]  # type: ignore[misc]
    bases, columns = numbered([kernel.basis for kernel in kernels])
    order = np.argsort(columns, kind="stable")
    kernels = [kernels[k] for k in order]
    positions = np.zeros(len(members.distinct), dtype=np.int64)
    positions[used[order]] = np.arange(len(used))

    first_bundles = np.cumsum([0, *(padded(basis.features.shape[1], _BUNDLE) // _BUNDLE for basis in bases)])
    features = np.zeros((kernels[0].nobs, _BUNDLE * first_bundles[-1]), dtype=np.float32)
    for basis, first in zip(bases, _BUNDLE * first_bundles, strict=False):
        features[:, first : first + basis.features.shape[1]] = basis.features
    spans = np.array([(kernel.span.start, kernel.span.stop) for kernel in kernels])
    weights = np.zeros((len(kernels), spans.max() + 1), dtype=np.float32)
    for row, kernel in zip(weights, kernels, strict=True):
        row[kernel.span] = kernel.weights
    diagonals = np.array([kernel.diagonal() for kernel in kernels])
    centred = np.zeros((len(kernels), padded(diagonals.shape[1], 4)), dtype=np.float32)
    centred[:, : diagonals.shape[1]] = diagonals - diagonals.mean(axis=1, keepdims=True)
    of_side = _Columns(
        features=np.ascontiguousarray(features.reshape(len(features), -1, _BUNDLE).swapaxes(0, 1)),
        first_bundles=first_bundles,
        first_kernels=np.append(0, np.cumsum(np.bincount(columns))),
        spans=spans,
        weights=weights,
        diagonals=centred,
        traces=diagonals.sum(axis=1),
    )
    return of_side, positions[members.slots[:, side]]


def _bounds(x: _Columns, x_slots: Array, y: _Columns, y_slots: Array) -> Array:
    x_sizes = np.diff(x.first_kernels)
    y_sizes = np.diff(y.first_kernels)
    x_columns = np.repeat(np.arange(len(x_sizes)), x_sizes)[x_slots]
    y_columns = np.repeat(np.arange(len(y_sizes)), y_sizes)[y_slots]
    starts = np.flatnonzero(np.diff(x_columns * len(y_sizes) + y_columns, prepend=-1))
    bounds = np.zeros((len(x_sizes), len(y_sizes), 2), dtype=np.int64)
    bounds[x_columns[starts], y_columns[starts]] = np.column_stack([starts, [*starts[1:], len(x_slots)]])
    return bounds


@jit
def _fill(
    x: _Columns,
    y: _Columns,
    members: _Members,
    j: int,
    moved: Array,
    diagonals: Array,
    squares: Array,
    lanes: Array,
    out: Array,
) -> None:
    """Do every column of x against y's column j, which has been moved. `squares` and `lanes` are scratch."""
    nobs = x.features.shape[1]
    n_rows = x.diagonals.shape[1]
    diagonal_factor = fill(load(lanes, 0), nobs / (nobs - 2))
    for i in range(len(members.bounds)):
        for a in range(x.first_bundles[i + 1] - x.first_bundles[i]):
            for b in range(y.first_bundles[j + 1] - y.first_bundles[j]):
                _square_products(x.features, x.first_bundles[i], a, moved, b, squares)
        for member in range(members.bounds[i, j, 0], members.bounds[i, j, 1]):
            on_x = np.uint32(members.slots[np.uint32(member), 0])
            on_y = np.uint32(members.slots[np.uint32(member), 1])
            weighed = _weighed(squares, x.weights, x.spans, on_x, y.weights, y.spans, on_y)
            own = weighted_sum(
                x.diagonals, on_x * n_rows, diagonals, (on_y - y.first_kernels[j]) * n_rows, n_rows
            )
            sums = weighed - diagonal_factor * own - broadcast(members.offsets, member)
            store(lanes, 0, sums * broadcast(members.factors, member))
            store(out, member * LANES, widen(load8(lanes, 0)))
            store(out, member * LANES + 8, widen(load8(lanes, 8)))


@inlined
def _weighed(
    squares: Array, x_weights: Array, x_spans: Array, on_x: Any, y_weights: Array, y_spans: Array, on_y: Any
) -> Any:
    below = squares.shape[1] * LANES
    weighed = zero = fill(load(squares, 0), 0)
    # Two features of x at a time. One past the span has the weight 0.
    f = x_spans[on_x, 0]
    while f < x_spans[on_x, 1]:
        one = two = zero
        g = y_spans[on_y, 0]
        while g < y_spans[on_y, 1]:
            weight = broadcast(y_weights, on_y * y_weights.shape[1] + g)
            one = fma(weight, load(squares, f * below + g * LANES), one)
            two = fma(weight, load(squares, (f + 1) * below + g * LANES), two)
            g += 1
        weighed = fma(broadcast(x_weights, on_x * x_weights.shape[1] + f), one, weighed)
        weighed = fma(broadcast(x_weights, on_x * x_weights.shape[1] + f + 1), two, weighed)
        f += 2
    return weighed


@jit
def _move(y: _Columns, column: int, partners: Array, moved: Array, diagonals: Array) -> None:
    """Give each row of x its partners' features and diagonals."""
    for b in range(y.first_bundles[column + 1] - y.first_bundles[column]):
        bundle = y.features[y.first_bundles[column] + b]
        for row in range(len(partners)):
            for lane in range(LANES):
                for g in range(_BUNDLE):
                    moved[b, row, g, lane] = bundle[partners[row, lane], g]
    for k in range(y.first_kernels[column + 1] - y.first_kernels[column]):
        diagonal = y.diagonals[y.first_kernels[column] + k]
        for row in range(len(partners)):
            for lane in range(LANES):
                diagonals[k, row, lane] = diagonal[partners[row, lane]]


@jit
def _square_products(features: Array, first_bundle: int, a: int, moved: Array, b: int, out: Array) -> None:
    """Multiply bundle a of x's column by bundle b of y's, two of x's features at a time."""
    nobs = features.shape[1]
    for f in range(0, _BUNDLE, 2):
        s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = fill(load(out, 0), 0)
        for row in range(nobs):
            at = ((first_bundle + a) * nobs + row) * _BUNDLE + f
            one = broadcast(features, at)
            two = broadcast(features, at + 1)
            at = (b * nobs + row) * _BUNDLE * LANES
            y0 = load(moved, at)
            y1 = load(moved, at + LANES)
            y2 = load(moved, at + 2 * LANES)
            y3 = load(moved, at + 3 * LANES)
            s0, t0 = fma(one, y0, s0), fma(two, y0, t0)
            s1, t1 = fma(one, y1, s1), fma(two, y1, t1)
            s2, t2 = fma(one, y2, s2), fma(two, y2, t2)
            s3, t3 = fma(one, y3, s3), fma(two, y3, t3)
        at = ((_BUNDLE * a + f) * out.shape[1] + _BUNDLE * b) * LANES
        below = out.shape[1] * LANES
        store(out, at, s0 * s0)
        store(out, at + LANES, s1 * s1)
        store(out, at + 2 * LANES, s2 * s2)
        store(out, at + 3 * LANES, s3 * s3)
        store(out, at + below, t0 * t0)
        store(out, at + below + LANES, t1 * t1)
        store(out, at + below + 2 * LANES, t2 * t2)
        store(out, at + below + 3 * LANES, t3 * t3)
