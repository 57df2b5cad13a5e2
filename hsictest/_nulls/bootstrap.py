"""The residual bootstrap of a least-squares fit, as rearrangements of the residuals' ranks."""

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.vectors.shuffling import inverted
from hsictest._nulls.base import Null
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array


class ResidualBootstrap(Null):
    """Each resample draws errors from the residuals, refits, and ranks the new residuals.

    Ranks are a permutation of the same values every time, so the permutation engines serve unchanged.
    """

    noun = "bootstrap refits"
    caveat = "The level of this test is asymptotic."

    def __init__(self, sample: Sample, residuals: Array, basis: Array) -> None:
        """`basis` has orthonormal columns that span the fitted model."""
        super().__init__(sample.nobs)
        self.sample = sample
        self.errors = np.sort(residuals - residuals.mean())
        self.basis = np.ascontiguousarray(basis[sample.x.order].T)

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        nobs = self.sample.nobs
        uniforms = generator(seed, stream, skip=first * nobs).random((count, nobs))
        errors = self.errors[(uniforms * nobs).astype(np.intp)]
        # The fitted values lie in the model's span, so refitting leaves the errors' own residuals.
        for direction in self.basis:
            errors -= np.sum(errors * direction, axis=1, keepdims=True) * direction
        return inverted(np.argsort(errors, axis=1).astype(np.int32))

    def extremes(self) -> Array:
        return Permutations(self.sample).extremes()
