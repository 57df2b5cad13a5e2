"""Deal the rows into a few blocks, and permute y's blocks whole. That is as exact as permuting rows.

The method is Domingo-Enrich, Dwivedi and Mackey's "cheap permutation testing".
"""

import math

import numpy as np

from hsictest._data.ranks import places_in
from hsictest._engines.blocks.picks import Dealt
from hsictest._nulls.base import Null
from hsictest._nulls.permutations import random_orders
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array

N_BLOCKS = 16


class BlockPermutations(Null):
    """A draw gives x's block a the y of block ``draw[a]``, row by row."""

    noun = f"permutations of {N_BLOCKS} blocks"
    count = math.factorial(N_BLOCKS)
    observed = np.arange(N_BLOCKS, dtype=np.int32)

    def __init__(self, *, is_unrestricted: bool, scope: str = "", nobs_fixed: int = 0) -> None:
        """Unrestricted blocks have nearly the moments of permuted rows, which is all that a fit needs."""
        super().__init__(N_BLOCKS)
        self.is_unrestricted = is_unrestricted
        self.scope = scope
        self.nobs_fixed = nobs_fixed

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        return random_orders(seed, stream, first, count, np.array([0, N_BLOCKS]))

    def describe(self, amount: str) -> str:
        return super().describe(amount) + self.scope


class Blocks:
    """The rows, by their positions among x's sorted rows, dealt at random."""

    def __init__(self, nobs: int, seed: int, strata: Array | None = None, scope: str = "") -> None:
        """Rows at the same place in their blocks are of one stratum, as they can trade places."""
        rows = np.arange(nobs, dtype=np.int32)
        generator(seed, Stream.MARGINS).shuffle(rows)
        if strata is None:
            in_blocks, left_over = np.split(rows, [nobs - nobs % N_BLOCKS])
            self.null = BlockPermutations(is_unrestricted=True)
        else:
            rows = rows[np.argsort(strata[rows], kind="stable")]
            sizes = np.bincount(strata)
            is_dealt = places_in(strata[rows]) < np.repeat(sizes - sizes % N_BLOCKS, sizes)
            in_blocks = rows[is_dealt]
            left_over = rows[~is_dealt]
            alone = int(np.count_nonzero(sizes == 1))
            self.null = BlockPermutations(is_unrestricted=False, scope=scope, nobs_fixed=alone)
        #: The rows that are left over stay in place, and count in every statistic.
        self.dealt = Dealt(in_blocks.reshape(-1, N_BLOCKS).T, left_over)
