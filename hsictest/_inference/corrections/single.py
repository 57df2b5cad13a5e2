"""One live member, which needs no correction."""

import numpy as np

from hsictest._inference.corrections.base import Correction, critical_score
from hsictest._inference.resampler import Resampler
from hsictest._typing import Array


class Single(Correction):
    def __init__(self, resampler: Resampler) -> None:
        super().__init__(resampler)
        resampler.progress.expect(self.count)

    def _member_scores(self, statistics: Array) -> Array:
        return -statistics

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        critical_value = -critical_score(null_scores, alpha)
        return np.where(self.live, alpha, 0.0), np.where(self.live, critical_value, np.inf)
