"""Random signs for the terms of a sum: the wild bootstrap with Rademacher's weights."""

import math

import numpy as np

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class SignFlips(Null):
    """A draw is 0 for the observed sum, then a sign for each term."""

    noun = "wild bootstrap resamples"
    is_unrestricted = True

    def __init__(self, n_signs: int, caveat: str, scope: str = "") -> None:
        super().__init__(n_signs + 1)
        self.n_signs = n_signs
        self.caveat = caveat
        self.scope = scope

    def describe(self, amount: str) -> str:
        return super().describe(amount) + self.scope

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        words_per_draw = math.ceil(self.n_signs / 64)
        rng = generator(seed, stream, skip=first * words_per_draw)
        words = rng.bit_generator.random_raw((count, words_per_draw))
        # A fixed byte order gives the same signs on every machine.
        as_bytes = words.astype("<u8").view(np.uint8)
        bits = np.unpackbits(as_bytes, axis=1, count=self.n_signs)
        draws = np.zeros((count, self.n_signs + 1), dtype=np.float32)
        draws[:, 1:] = 2 * bits.view(np.int8) - 1
        return draws
