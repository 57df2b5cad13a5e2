"""Permutations from given uniform numbers, and their inverses."""

import numpy as np

from hsictest._engines.compiling import jit
from hsictest._typing import Array


@jit
def shuffle(uniforms: Array, class_bounds: Array, out: Array) -> None:
    """Fill each row of `out` by Fisher and Yates's method, moving positions only within their class."""
    for b in range(len(out)):
        row, draws = out[b], uniforms[b]
        for k in range(len(class_bounds) - 1):
            first = class_bounds[k]
            for i in range(first, class_bounds[k + 1]):
                j = np.uint32(first + np.int64(draws[np.uint32(i)] * (i - first + 1)))
                row[np.uint32(i)] = row[j]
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
