"""Sums over all pairs of rows of every order of interaction among several kernels on ranks.

A kernel's value is looked up by the difference of two ranks, so no matrix is held. Eight bandwidths lie side
by side in each entry, and the elementary symmetric polynomials sum over all subsets without listing them.
"""

from typing import Any

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.simd import fill, fma, load8, store, widen
from hsictest._typing import Array

LANES = 8
#: The sums for orders 2, 3 and 4, and for the product of all the kernels.
N_SUMS = 4


@jit
def add_interactions(
    tables: Array, origins: Any, is_last: Any, ranks: Array, terms: Array, first: int, last: int, out: Array
) -> None:
    """For each draw, add the pairs whose later row is from `first` to `last`.

    Column c's value lies in `tables` at `origins[c]` plus the difference of two `ranks[draw, c]`. Variable v
    multiplies its columns, of which `is_last` marks the end, and is centred by taking off `terms[draw, v]` of
    both rows. Given tuples in place of arrays, the loop over columns is unrolled.
    """
    nobs = ranks.shape[2]
    zero = fill(load8(tables, 0), 0)
    one = fill(load8(tables, 0), 1)
    for draw in range(len(out)):
        own = ranks[draw]
        centring = terms[draw]
        for i in range(first, last):
            sums = (zero, zero, zero, zero)
            # Two pairs, a = (i, j) and b = (i, j + 1), share each step's bookkeeping and fit the registers.
            for j in range(0, i, 2):
                of_a = of_b = (zero, zero, zero, zero, one)
                a = b = one
                base = 0
                for c in range(len(origins)):
                    origin = origins[c] - own[c, np.uint64(i)]
                    a = a * load8(tables, origin + own[c, np.uint64(j)])
                    b = b * load8(tables, origin + own[c, np.uint64(j + 1)])
                    if is_last[c]:
                        term = load8(centring, base + LANES * i)
                        of_a = _with_variable(of_a, a - (term + load8(centring, base + LANES * j)))
                        of_b = _with_variable(of_b, b - (term + load8(centring, base + LANES * (j + 1))))
                        a = b = one
                        base += LANES * nobs
                sums = _plus(sums, of_a)
                if j + 1 < i:
                    sums = _plus(sums, of_b)
            for k in range(N_SUMS):
                at = LANES * (N_SUMS * draw + k)
                store(out, at, load8(out, at) + widen(sums[k]))


@jit
def _with_variable(so_far: Any, value: Any) -> Any:
    """Update the elementary symmetric polynomials of orders 1 to 4, and the product."""
    e1, e2, e3, e4, product = so_far
    return e1 + value, fma(value, e1, e2), fma(value, e2, e3), fma(value, e3, e4), product * value


@jit
def _plus(sums: Any, pair: Any) -> Any:
    """Add one pair's polynomials and product to the sums. Order 1 is no interaction, and is left out."""
    return sums[0] + pair[1], sums[1] + pair[2], sums[2] + pair[3], sums[3] + pair[4]
