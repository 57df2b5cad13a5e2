"""Permutations from given random keys, and their inverses."""

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._typing import Array

#: The number of 64-bit words that determine one permutation.
KEY_WORDS = 4


@jit
def shuffle(keys: Array, class_bounds: Array, out: Array) -> None:
    """Fill each row of `out` by Fisher and Yates's method, moving positions only within their class.

    Each key seeds Blackman and Vigna's xoshiro256++. Drawing every index from NumPy instead would take as
    long as computing the statistic. An index is the top of a 96-bit product, so its bias is below n / 2⁶⁴.
    """
    u64 = np.uint64
    for b in range(len(out)):
        row = out[b]
        s0 = keys[b, 0]
        s1 = keys[b, 1]
        s2 = keys[b, 2]
        s3 = keys[b, 3]
        for k in range(len(class_bounds) - 1):
            first = class_bounds[k]
            for i in range(first, class_bounds[k + 1]):
                # The generator's next word, and its next state.
                word = ((s0 + s3) << u64(23) | (s0 + s3) >> u64(41)) + s0
                shifted = s1 << u64(17)
                s2 = s2 ^ s0
                s3 = s3 ^ s1
                s0 = s0 ^ s3
                s1 = s1 ^ s2
                s2 = s2 ^ shifted
                s3 = s3 << u64(45) | s3 >> u64(19)

                # A uniform index from `first` to i.
                choices = u64(i - first + 1)
                high_product = (word >> u64(32)) * choices
                low_product = (word & u64(0xFFFFFFFF)) * choices
                scaled = high_product + (low_product >> u64(32))
                j = u64(first) + (scaled >> u64(32))
                row[u64(i)] = row[j]
                row[j] = i


def inverted(permutations: Array) -> Array:
    inverses = np.empty_like(permutations)
    _invert(permutations, inverses)
    return inverses


@jit
def _invert(permutations: Array, out: Array) -> None:
    for b in range(len(out)):
        for i in range(out.shape[1]):
            out[b, np.uint32(permutations[b, i])] = i
