"""Permute each of several variables by itself."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hsictest._data.sample import Sample
from hsictest._nulls.base import MANY, Null
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class SeparatePermutations(Null):
    """A draw has a row for each sample, all of which have the first variable as x."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        super().__init__(len(samples) * samples[0].nobs)
        self.each = list(map(Permutations, samples))
        self.observed = np.array([[sample.pairing for sample in samples]])
        self.count = min(MANY, math.prod(null.count for null in self.each))
        self.nobs_fixed = self.each[0].nobs_fixed

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        seeds = generator(seed, Stream.MARGINS).integers(2**62, size=len(self.each)).tolist()
        draws = [null.draw(own, stream, first, count) for null, own in zip(self.each, seeds, strict=True)]
        return np.stack(draws, axis=1)

    def all_others(self) -> Array:
        options = ([own, *null.all_others()] for null, own in zip(self.each, self.observed[0], strict=True))
        return np.array(list(itertools.product(*options)))[1:]

    def extremes(self) -> Array:
        return np.stack([null.extremes() for null in self.each], axis=1)

    def describe(self, amount: str) -> str:
        return self.each[0].describe(amount)
