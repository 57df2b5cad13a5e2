"""Permute each of several variables by itself."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hsictest._nulls.base import MANY, Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class SeparatePermutations(Null):
    """A draw has a row for each variable but the first, which pairs it with the first."""

    def __init__(self, nulls: Sequence[Null], observed: Array) -> None:
        """`nulls` and `observed` have an entry for each row of a draw."""
        super().__init__(sum(null.numbers_per_draw for null in nulls))
        self.nulls = nulls
        self.observed = observed
        self.count = min(MANY, math.prod(null.count for null in nulls))
        self.is_unrestricted = nulls[0].is_unrestricted
        self.nobs_fixed = nulls[0].nobs_fixed
        self.caveat = nulls[0].caveat

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        seeds = generator(seed, Stream.MARGINS).integers(2**62, size=len(self.nulls)).tolist()
        draws = [null.draw(own, stream, first, count) for null, own in zip(self.nulls, seeds, strict=True)]
        return np.stack(draws, axis=1)

    def all_others(self) -> Array:
        of_each = [[own, *null.all_others()] for null, own in zip(self.nulls, self.observed, strict=True)]
        observed_first = np.array(list(itertools.product(*of_each)))
        return observed_first[1:]

    def extremes(self) -> Array | None:
        of_each = [null.extremes() for null in self.nulls]
        known = [draws for draws in of_each if draws is not None]
        return np.stack(known, axis=1) if known else None

    def describe(self, amount: str) -> str:
        return self.nulls[0].describe(amount)
