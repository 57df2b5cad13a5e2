"""The pieces from which the engines build their matrix products.

BLAS is not used: its own threads would compete with ours, and change the order of summation.
"""

from typing import Any

from hsictest._engines.vectors.compiling import inlined, jit
from hsictest._engines.vectors.simd import LANES, broadcast, fill, fma, load, store
from hsictest._typing import Array


@jit
def block_product(
    a: Array,
    a_at: int,
    a_step: int,
    b: Array,
    b_at: int,
    b_step: int,
    rows: int,
    out: Array,
    out_at: int,
    out_step: int,
    add: int,
) -> None:
    """Write AᵀB to `out`, or add it if `add` is 1, for eight columns of A and one vector's worth of B.

    Each matrix is given by its array, the offset of its first entry, and the step from row to row.
    """
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = fill(load(out, out_at), 0)
    if add:
        s0 = load(out, out_at)
        s1 = load(out, out_at + out_step)
        s2 = load(out, out_at + 2 * out_step)
        s3 = load(out, out_at + 3 * out_step)
        s4 = load(out, out_at + 4 * out_step)
        s5 = load(out, out_at + 5 * out_step)
        s6 = load(out, out_at + 6 * out_step)
        s7 = load(out, out_at + 7 * out_step)
    for k in range(rows):
        row = load(b, b_at + k * b_step)
        at = a_at + k * a_step
        s0 = fma(broadcast(a, at), row, s0)
        s1 = fma(broadcast(a, at + 1), row, s1)
        s2 = fma(broadcast(a, at + 2), row, s2)
        s3 = fma(broadcast(a, at + 3), row, s3)
        s4 = fma(broadcast(a, at + 4), row, s4)
        s5 = fma(broadcast(a, at + 5), row, s5)
        s6 = fma(broadcast(a, at + 6), row, s6)
        s7 = fma(broadcast(a, at + 7), row, s7)
    store(out, out_at, s0)
    store(out, out_at + out_step, s1)
    store(out, out_at + 2 * out_step, s2)
    store(out, out_at + 3 * out_step, s3)
    store(out, out_at + 4 * out_step, s4)
    store(out, out_at + 5 * out_step, s5)
    store(out, out_at + 6 * out_step, s6)
    store(out, out_at + 7 * out_step, s7)


@inlined
def weighted_sum(numbers: Array, first_number: int, vectors: Array, first_vector: int, count: int) -> Any:
    """Sum the vectors, each times its number. `count` is a multiple of 4."""
    s0 = s1 = s2 = s3 = fill(load(vectors, 0), 0)
    at = first_vector * LANES
    for k in range(first_number, first_number + count, 4):
        s0 = fma(broadcast(numbers, k), load(vectors, at), s0)
        s1 = fma(broadcast(numbers, k + 1), load(vectors, at + LANES), s1)
        s2 = fma(broadcast(numbers, k + 2), load(vectors, at + 2 * LANES), s2)
        s3 = fma(broadcast(numbers, k + 3), load(vectors, at + 3 * LANES), s3)
        at += 4 * LANES
    return (s0 + s1) + (s2 + s3)
