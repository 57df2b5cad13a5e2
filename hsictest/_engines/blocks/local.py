"""A narrow kernel that is 0 between small groups of rows, against one like it or against a trend.

Two rows of a group have 16 × 16 pairs of partners, one for each two blocks that a draw can give them. A
vector holds a row's 16 partners, so one visit to the two rows serves every draw.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hsictest._engines.blocks.picks import LEFT_OVER, Dealt
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import (
    LANES,
    aligned_zeros,
    broadcast,
    exp2,
    fill,
    fma,
    load,
    maximum,
    store,
)
from hsictest._kernels.points import Geometry, PointKernel
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._typing import Array

# A job visits about so many pairs of rows, which are few enough to add up in float32.
_PAIRS_A_JOB = 1e6
# Rows of different groups are put this far apart, in a further dimension.
_BETWEEN_GROUPS = 64.0
# Lower exponents would give subnormal products.
_FLOOR = -60


class _Rows(NamedTuple):
    """The visited side's rows, group after group, and within a group by block."""

    #: A row for each column, with room for a last vector.
    points: Array
    #: The rows that were left over count as one more block.
    blocks: Array
    #: Each row's position among the partners, and the end of its group.
    slots: Array
    ends: Array


def local_terms(
    members: Sequence[tuple[PointKernel, PointKernel]], x: Dealt, y: Dealt, threads: int, progress: Progress
) -> Array:
    """Return the members' sums as `sums_of_terms` takes them. They share one geometry on each side."""
    assert len(x.blocks) == LANES
    on_x, on_y = members[0]
    picks = np.arange(LANES**2).reshape(LANES, LANES)
    if _largest_group(on_x) <= _largest_group(on_y):
        by_blocks = _visit([kernel for kernel, _ in members], on_y, x, y, threads, progress)
    else:
        by_blocks = _visit([kernel for _, kernel in members], on_x, y, x, threads, progress)
        picks = picks.T

    # The rows that were left over have the same partner in every lane, so only their first is kept.
    n_picks = LANES**2 + 1
    by_lanes = by_blocks.transpose(0, 2, 1, 3, 4).reshape((LANES + 1) * LANES, -1, len(members))
    order = np.append(picks, LANES**2)
    one_way = by_lanes[np.ix_(order, order)]
    terms = 2 * (one_way + one_way.transpose(1, 0, 2))
    own = 2 * one_way.diagonal().T + np.column_stack([_centring(*member, x, y) for member in members])
    terms[np.arange(n_picks), np.arange(n_picks)] = own
    return terms


def _largest_group(kernel: PointKernel) -> float:
    codes = kernel.geometry.codes
    return math.inf if codes is None else np.bincount(codes).max()


def _centring(on_x: PointKernel, on_y: PointKernel, x: Dealt, y: Dealt) -> Array:
    """Return what U-centring the kernels adds for each pick."""
    n = on_x.nobs
    of_x = row_sums(on_x)[on_x.own_rows(np.arange(n))]
    of_y = row_sums(on_y)[on_y.own_rows(np.arange(n))]
    of_blocks = np.einsum("as,bs->ab", of_x[x.blocks], of_y[y.blocks])
    terms = -2 / (n - 2) * np.append(of_blocks, np.sum(of_x[x.left_over] * of_y[y.left_over]))
    terms[LEFT_OVER] += of_x.sum() * of_y.sum() / ((n - 1) * (n - 2))
    return terms


def _visit(
    kernels: list[PointKernel],
    other: PointKernel,
    own: Dealt,
    others: Dealt,
    threads: int,
    progress: Progress,
) -> Array:
    """Sum over each pair of rows once: by their two blocks, their partners' two blocks, and the member."""
    rows = _rows(kernels[0], own)
    partners = _partners(other, others)
    # A Gaussian on the other side has the same width.
    rates = np.array([-0.5 * math.log2(math.e) / kernel.width**2 for kernel in kernels], dtype=np.float32)
    later_rows = rows.ends - np.arange(1, len(rows.ends) + 1)
    add = _add_gaussians if other.decays else _add_trends

    def job(first: int, last: int) -> Array:
        sums = aligned_zeros((LANES + 1, LANES + 1, len(rates), LANES, LANES), np.float32)
        values = aligned_zeros((len(rates) + 1, LANES * (later_rows.max() // LANES + 1)), np.float32)
        weighted = aligned_zeros((partners.shape[1], LANES), np.float32)
        add(rows, partners, rates, first, last, values, weighted, sums)
        return sums

    pairs_so_far = np.cumsum(later_rows)
    cuts = np.searchsorted(pairs_so_far, np.arange(0, pairs_so_far[-1], _PAIRS_A_JOB)).tolist()
    stretches = zip(cuts, [*cuts[1:], len(later_rows)], strict=False)
    total = np.zeros((LANES + 1, LANES + 1, len(rates), LANES, LANES))
    for sums in in_order([(0, partial(job, *stretch)) for stretch in stretches], threads, progress):
        total += sums
    return np.moveaxis(total, 2, -1)


def _rows(kernel: PointKernel, dealt: Dealt) -> _Rows:
    geometry = kernel.geometry
    assert geometry.codes is not None
    n_blocks, size = dealt.blocks.shape
    rows = kernel.own_rows(np.append(dealt.blocks, dealt.left_over))
    blocks = np.append(np.repeat(np.arange(n_blocks), size), np.full(len(dealt.left_over), n_blocks))
    slots = np.append(np.tile(np.arange(size), n_blocks), size + np.arange(len(dealt.left_over)))
    order = np.argsort(geometry.codes[rows], kind="stable")
    groups = geometry.codes[rows[order]]
    points = np.zeros((geometry.points.shape[1], len(rows) + LANES), dtype=np.float32)
    points[:, : len(rows)] = geometry.points[rows[order]].T
    return _Rows(points, blocks[order], slots[order], np.searchsorted(groups, groups, side="right"))


def _partners(kernel: PointKernel, dealt: Dealt) -> Array:
    """Return the coordinates of each slot's partners, shaped slots × columns × lanes."""
    rows = np.vstack([dealt.blocks.T, np.repeat(dealt.left_over[:, None], LANES, axis=1)])
    coordinates = _with_groups(kernel.geometry)
    partners = aligned_zeros((len(rows), coordinates.shape[1], LANES), np.float32)
    partners[:] = coordinates[kernel.own_rows(rows)].transpose(0, 2, 1)
    return partners


def _with_groups(geometry: Geometry) -> Array:
    if geometry.codes is None:
        return geometry.points
    return np.column_stack([geometry.points, _BETWEEN_GROUPS * geometry.codes])


@jit
def _squared_distances(rows: _Rows, i: int, out: Array) -> None:
    """Fill the first row of `out` with those from row i to the later rows of its group."""
    n_columns, length = rows.points.shape
    for j in range(i + 1, rows.ends[i], LANES):
        squares = fill(load(out, 0), 0)
        for column in range(n_columns):
            difference = load(rows.points, column * length + j) - broadcast(rows.points, column * length + i)
            squares = fma(difference, difference, squares)
        store(out, j - i - 1, squares)


@jit
def _add_gaussians(
    rows: _Rows, partners: Array, rates: Array, first: int, last: int, values: Array, _: Array, out: Array
) -> None:
    """Two Gaussians of one width multiply to that of the sum of their squared distances."""
    slot_size = partners.shape[1] * LANES
    floor = fill(load(values, 0), _FLOOR)
    for i in range(first, last):
        _squared_distances(rows, i, values)
        own = rows.slots[i] * slot_size
        for j in range(i + 1, rows.ends[i]):
            other = rows.slots[j] * slot_size
            of_blocks = (rows.blocks[i] * (LANES + 1) + rows.blocks[j]) * len(rates) * LANES * LANES
            for lane in range(0, LANES, 4):
                # Four lanes at a time keep the processor busy.
                s0 = s1 = s2 = s3 = broadcast(values, j - i - 1)
                for column in range(0, slot_size, LANES):
                    across = load(partners, other + column)
                    at = own + column + lane
                    d0 = across - broadcast(partners, at)
                    d1 = across - broadcast(partners, at + 1)
                    d2 = across - broadcast(partners, at + 2)
                    d3 = across - broadcast(partners, at + 3)
                    s0 = fma(d0, d0, s0)
                    s1 = fma(d1, d1, s1)
                    s2 = fma(d2, d2, s2)
                    s3 = fma(d3, d3, s3)
                for k in range(len(rates)):
                    rate = broadcast(rates, k)
                    at = of_blocks + (k * LANES + lane) * LANES
                    for squares in (s0, s1, s2, s3):
                        store(out, at, load(out, at) + exp2(maximum(rate * squares, floor)))
                        at += LANES


@jit
def _add_trends(
    rows: _Rows,
    partners: Array,
    rates: Array,
    first: int,
    last: int,
    values: Array,
    weighted: Array,
    out: Array,
) -> None:
    """A trend's kernel is an inner product, so the later rows of one block are first summed in `weighted`."""
    slot_size = partners.shape[1] * LANES
    width = values.shape[1]
    zero = fill(load(values, 0), 0)
    floor = fill(zero, _FLOOR)
    for i in range(first, last):
        end = rows.ends[i]
        _squared_distances(rows, i, values)
        for k in range(len(rates)):
            for j in range(0, end - i - 1, LANES):
                store(
                    values, (k + 1) * width + j, exp2(maximum(broadcast(rates, k) * load(values, j), floor))
                )

        own = rows.slots[i] * slot_size
        start = i + 1
        while start < end:
            stop = start + 1
            while stop < end and rows.blocks[stop] == rows.blocks[start]:
                stop += 1
            of_blocks = (rows.blocks[i] * (LANES + 1) + rows.blocks[start]) * len(rates) * LANES * LANES
            for k in range(len(rates)):
                for column in range(0, slot_size, LANES):
                    sums = zero
                    for j in range(start, stop):
                        value = broadcast(values, (k + 1) * width + j - i - 1)
                        sums = fma(value, load(partners, rows.slots[j] * slot_size + column), sums)
                    store(weighted, column, sums)
                for lane in range(LANES):
                    at = of_blocks + (k * LANES + lane) * LANES
                    sums = load(out, at)
                    for column in range(0, slot_size, LANES):
                        sums = fma(broadcast(partners, own + column + lane), load(weighted, column), sums)
                    store(out, at, sums)
            start = stop
