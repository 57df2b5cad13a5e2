"""The p-value of time shifts, which are not exchangeable: near shifts give like statistics."""

from hsictest._inference.corrections.base import Correction
from hsictest._inference.corrections.single import Single
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._typing import Array


def truncated(resampler: Resampler, observed: Array) -> Correction:
    return Truncated(resampler)


class Truncated(Single):
    """The middle of 2r + 1 stationary terms is among the top b with a chance of at most b/(r + 1)."""

    @property
    def _denominator(self) -> int:
        """That is r + 1."""
        return self.count // 2 + 1

    def pvalue(self, tally: Tally, score: float) -> float:
        return min(1.0, (1 + tally.reached) / self._denominator)

    def smallest_pvalue(self, drawn: int) -> float:
        return 1 / self._denominator

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        return super().thresholds(null_scores, alpha * self._denominator / (self.count + 1))
