"""Kernel values worked out on the fly, one small tile of the upper triangle at a time.

A tile is a list of segments. A segment is one row against one vector's worth of consecutive columns.
Segment s of a tile has the row ``tile[0, s]`` and the first column ``tile[1, s]``. Its mask is 1 in the
lanes that hold a pair of rows above the diagonal, and 0 in the others.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import (
    VECTOR_BYTES,
    aligned_zeros,
    broadcast,
    exp2,
    fill,
    fma,
    load,
    maximum,
    minimum,
    padded,
    sqrt,
    store,
)
from hsictest._kernels.points import Distance, Gaussian, Geometry, Laplace, Linear, PointKernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

#: The segments in one tile.
TILE = 24
# The formulas up to Laplace's are those that decay.
_LAPLACE = Laplace.formula
_DISTANCE = Distance.formula
_LINEAR = Linear.formula


class PackedKernels(NamedTuple):
    """Kernels of one formula on one geometry, widest first, in the form that the compiled code takes."""

    formula: int
    columns: int
    has_codes: bool
    #: A decaying kernel is 2 ** (rate·d + gain), or if `chained`, the fourth power of the one before.
    rates: Array
    gains: Array
    chained: Array
    #: Exponents stop here, so that no product of two values is subnormal, which would be slow.
    floor: float


def pack_kernels(kernels: Sequence[PointKernel], dtype: Any, gains: Array | None = None) -> PackedKernels:
    geometry = kernels[0].geometry
    formula = kernels[0].formula
    is_float32 = np.dtype(dtype) == np.float32
    widths = np.array([kernel.width for kernel in kernels])
    scales = 0.5 / widths**2 if formula == Gaussian.formula else 1 / widths
    rates = -math.log2(math.e) * scales
    if gains is None:
        gains = np.zeros(len(kernels))
    return PackedKernels(
        formula=formula,
        columns=geometry.points.shape[1],
        has_codes=geometry.codes is not None,
        rates=rates.astype(dtype),
        gains=gains.astype(dtype),
        chained=_chained(rates, gains, most_links=2 if is_float32 else 4),
        floor=-60.0 if is_float32 else -480.0,
    )


def _chained(rates: Array, gains: Array, most_links: int) -> Array:
    """Mark the kernels to compute from the one before. Each link multiplies the rounding error by four."""
    chained = np.zeros(len(rates), dtype=np.bool_)
    links = 0
    for k in range(1, len(rates)):
        is_fourth_power = rates[k] == 4 * rates[k - 1] and gains[k] == gains[k - 1] == 0
        chained[k] = is_fourth_power and links < most_links
        links = links + 1 if chained[k] else 0
    return chained


def lanes(dtype: Any) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def coordinates(geometry: Geometry, dtype: Any, more_rows: Sequence[Array] = ()) -> Array:
    """Return a padded row for each column, one for the codes if there are any, then `more_rows`."""
    nobs = len(geometry.points)
    rows = list(geometry.points.T)
    if geometry.codes is not None:
        rows.append(geometry.codes)
    rows.extend(more_rows)
    packed = aligned_zeros((len(rows), padded(nobs, lanes(dtype))), dtype)
    packed[:, :nobs] = rows
    return packed


def empty_tile(dtype: Any) -> tuple[Array, Array]:
    """Return room for a tile's segments and for its mask, which `next_tile` fills."""
    return np.zeros((2, TILE), np.int64), aligned_zeros((TILE, lanes(dtype)), dtype)


def tile_buffer(kernels: int, dtype: Any) -> Array:
    """Return room for a tile of each kernel, and one more for the distances."""
    return aligned_zeros((kernels + 1, TILE, lanes(dtype)), dtype)


def reach(kernel: PointKernel, negligible: float) -> Array:
    """Return, for each row, the first later row from which on all kernel values are negligible."""
    geometry = kernel.geometry
    if geometry.codes is not None and not isinstance(kernel, Distance):
        return np.searchsorted(geometry.codes, geometry.codes, side="right")
    if kernel.decays:
        line = geometry.points[:, 0]
        return np.searchsorted(line, line + kernel.radius(negligible), side="right")
    return full_reach(kernel.nobs)


def full_reach(nobs: int) -> Array:
    # Counts of pairs are summed from this, and NumPy 1's default integer has 32 bits on Windows.
    return np.full(nobs, nobs, dtype=np.int64)


def segments_per_row(ends: Array, width: int) -> Array:
    following = np.arange(1, len(ends) + 1)
    first_segment = following // width
    stop_segment = -(-ends // width)
    return np.where(ends > following, stop_segment - first_segment, 0)


def row_chunks(ends: Array, width: int, segments: float) -> Iterator[tuple[int, int]]:
    """Split the rows into runs of about `segments` each, with a checkpoint after every run."""
    done = np.cumsum(segments_per_row(ends, width), dtype=np.int64)
    first = 0
    while first < len(ends):
        last = min(len(ends), int(np.searchsorted(done, done[first] + segments)) + 1)
        yield first, last
        checkpoint(done[last - 1] / max(1, done[-1]))
        first = last


@jit
def next_tile(ends: Array, row: int, start: int, last: int, tile: Array, mask: Array) -> tuple[int, int]:
    """List the next segments in `tile`, mark their true pairs in `mask`, and return where to go on.

    `start` is −1 at the beginning of a row. Past row `last` the tile is filled with masked segments.
    """
    width = mask.shape[1]
    nobs = len(ends)
    for s in range(TILE):
        while row < last:
            if start < 0:
                start = (row + 1) // width * width
            if max(start, row + 1) < ends[row]:
                break
            row += 1
            start = -1
        live = row < last
        tile[0, s] = row if live else 0
        tile[1, s] = start if live else 0
        store(mask, s * width, fill(load(mask, 0), live))
        if live and (start <= row or start + width > nobs):
            for lane in range(min(width, row + 1 - start)):
                mask[s, lane] = 0
            for lane in range(nobs - start, width):
                mask[s, lane] = 0
        start += width
    return row, start


@jit
def evaluate(kernels: PackedKernels, points: Array, offset: int, tile: Array, out: Array) -> None:
    """Write each kernel's values on the tile to `out`, from the coordinates that begin at `offset`."""
    width = out.shape[2]
    stride = points.shape[-1]
    size = TILE * width
    count = len(kernels.rates)
    zero = fill(load(out, 0), 0)
    one = fill(load(out, 0), 1)
    formula = kernels.formula
    # Kernels that decay all start from the same distances, which go in the buffer's last tile.
    base = count * size if kernels.formula <= _LAPLACE else 0

    # Dot products or squared distances, two segments at a time.
    for s in range(0, TILE, 2):
        i = offset + tile[0, s]
        j = offset + tile[1, s]
        k = offset + tile[0, s + 1]
        m = offset + tile[1, s + 1]
        first = second = zero
        if formula == _LINEAR:
            for at in range(0, kernels.columns * stride, stride):
                first = fma(broadcast(points, i + at), load(points, j + at), first)
                second = fma(broadcast(points, k + at), load(points, m + at), second)
        else:
            for column in range(kernels.columns):
                at = column * stride
                a = broadcast(points, i + at) - load(points, j + at)
                b = broadcast(points, k + at) - load(points, m + at)
                first = fma(a, a, first)
                second = fma(b, b, second)
        store(out, base + s * width, first)
        store(out, base + (s + 1) * width, second)

    # Rows with different labels get the value 0, or for the distance kernel, lie one unit further apart.
    if kernels.has_codes:
        at = offset + kernels.columns * stride
        apart = one if formula == _DISTANCE else fill(one, 1e30)
        for s in range(TILE):
            gap = broadcast(points, at + tile[0, s]) - load(points, at + tile[1, s])
            differ = minimum(gap * gap, one)
            value = load(out, base + s * width)
            value = value * (one - differ) if formula == _LINEAR else fma(differ, apart, value)
            store(out, base + s * width, value)

    if formula == _LAPLACE or formula == _DISTANCE:  # noqa: SIM109 (a tuple would compile to a loop)
        sign = one if formula == _LAPLACE else fill(one, -1)
        for s in range(TILE):
            store(out, base + s * width, sign * sqrt(load(out, base + s * width)))
    if formula > _LAPLACE:
        return

    # The exponential, for each width.
    floor = fill(one, kernels.floor)
    fourth_root_of_floor = exp2(fill(one, kernels.floor / 4))
    for k in range(count):
        if kernels.chained[k]:
            for s in range(TILE):
                value = maximum(load(out, (k - 1) * size + s * width), fourth_root_of_floor)
                square = value * value
                store(out, k * size + s * width, square * square)
        else:
            rate = broadcast(kernels.rates, k)
            gain = broadcast(kernels.gains, k)
            for s in range(TILE):
                exponent = fma(load(out, base + s * width), rate, gain)
                store(out, k * size + s * width, exp2(maximum(minimum(exponent, one), floor)))


@jit
def add_row_sums(values: Array, tile: Array, mask: Array, across: Array, down: Array) -> None:
    """Mask a tile's values and add them to the row sums, which are ``across.sum(-1) + down``."""
    width = mask.shape[1]
    for k in range(len(down)):
        for s in range(TILE):
            at = (k * TILE + s) * width
            value = load(values, at) * load(mask, s * width)
            store(values, at, value)
            row = (k * across.shape[1] + tile[0, s]) * width
            column = k * down.shape[1] + tile[1, s]
            store(across, row, load(across, row) + value)
            store(down, column, load(down, column) + value)
