"""Sums over all pairs of rows of every order of interaction among several kernels on ranks.

A kernel's value is looked up by the difference of two ranks, so no matrix is held. Eight bandwidths lie side
by side in each entry, and the elementary symmetric polynomials sum over all subsets without listing them.
"""

from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import fill, fma, load8, store, widen
from hsictest._typing import Array

LANES = 8
#: The sums for orders 2, 3 and 4, and for the product of all the kernels; and the scratch for each row.
N_SUMS, WORK_VECTORS = 4, 5


@jit
def add_interactions(
    tables: Array, starts: Array, ends: Array, ranks: Array, terms: Array, first: int, last: int, work: Array,
    out: Array,
) -> None:  # fmt: skip
    """Add the pairs whose later row is from `first` to `last`.

    Column c has whole numbers `ranks[c]`, and its values by their difference from `tables[starts[c]]` on.
    Variable v multiplies its columns, up to `ends[v]`, and is centred by taking off `terms[v]` of both rows.
    `work` has room for `WORK_VECTORS` for each row.
    """
    nobs, zero = ranks.shape[1], fill(load8(tables, 0), 0)
    # The variable's own values come first, then the polynomials of orders 1 to 3 and the product so far.
    e1, e2, e3, so_far = 8 * nobs, 16 * nobs, 24 * nobs, 32 * nobs
    for i in range(first, last):
        two = three = four = whole = zero
        for v in range(len(ends)):
            column, at_i, own_terms = ends[v - 1] if v else 0, load8(terms, 8 * (v * nobs + i)), 8 * v * nobs
            for c in range(column, ends[v]):
                own, start, row = ranks[c, i], starts[c], ranks[c]
                if c == column:
                    for j in range(i):
                        store(work, 8 * j, load8(tables, 8 * (start + abs(own - row[j]))))
                else:
                    for j in range(i):
                        store(
                            work, 8 * j, load8(work, 8 * j) * load8(tables, 8 * (start + abs(own - row[j])))
                        )
            if v == 0:
                for j in range(0, 8 * i, 8):
                    value = load8(work, j) - (at_i + load8(terms, j))
                    store(work, e1 + j, value)
                    store(work, so_far + j, value)
            else:
                whole = zero
                for j in range(0, 8 * i, 8):
                    value = load8(work, j) - (at_i + load8(terms, own_terms + j))
                    ones, product = load8(work, e1 + j), load8(work, so_far + j) * value
                    twos, threes = (load8(work, e2 + j), load8(work, e3 + j)) if v > 1 else (zero, zero)
                    two, three, four = (
                        fma(value, ones, two),
                        fma(value, twos, three),
                        fma(value, threes, four),
                    )
                    whole = whole + product
                    store(work, e1 + j, ones + value)
                    store(work, e2 + j, fma(value, ones, twos))
                    store(work, e3 + j, fma(value, twos, threes))
                    store(work, so_far + j, product)
        store(out, 0, load8(out, 0) + widen(two))
        store(out, 8, load8(out, 8) + widen(three))
        store(out, 16, load8(out, 16) + widen(four))
        store(out, 24, load8(out, 24) + widen(whole))
