"""Score each member by a fitted tail, and count the same resamples for all of them together."""

import numpy as np

from hsictest._inference.corrections.base import Correction, critical_score
from hsictest._inference.corrections.single import Single
from hsictest._inference.fits import PearsonFit, sample_fit
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array

#: The separate batch that gives the fit where no moments are known. Its error costs power, never level.
FIT_RESAMPLES = 300
# A forecast starts from the null scores of these ranks, and is lowered by this factor.
_FAR_RANK = 50
_NEAR_RANK = 500
_FORECAST_MARGIN = 2


def pooled(resampler: Resampler, observed: Array, fit_resamples: int = FIT_RESAMPLES) -> Correction:
    return Pooled(resampler, fit_resamples) if resampler.statistic.live.sum() > 1 else Single(resampler)


class Pooled(Correction):
    """Exact in level, as the fit does not depend on which row is the observed one."""

    def __init__(self, resampler: Resampler, fit_resamples: int) -> None:
        super().__init__(resampler)
        self.fit_resamples = fit_resamples
        moments = resampler.statistic.moments()
        if moments is not None and resampler.null.is_unrestricted:
            resampler.progress.expect(self.count)
            self.fit = PearsonFit(*moments)
        else:
            resampler.progress.expect(self.count + fit_resamples)
            separate_batch = resampler.table(Stream.CORRECTION, fit_resamples)
            self.fit = sample_fit(separate_batch, self.tolerance, moments)
        self.live = self.live & (self.fit.sd > 0) & (self.weights > 0)
        self.log_weights = np.log(np.where(self.weights > 0, self.weights, 1.0))

    def _member_scores(self, statistics: Array) -> Array:
        return self.fit.tabulated_log_tail(statistics) - self.log_weights

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        log_levels = np.where(self.live, critical_score(null_scores, alpha) + self.log_weights, -np.inf)
        log_levels = np.minimum(log_levels, 0.0)
        critical_values = np.where(log_levels > -np.inf, self.fit.tabulated_quantile(log_levels), np.inf)
        return np.exp(log_levels), critical_values

    def forecasts(self, scores: Array, null_scores: Array) -> Array:
        """A score is a fitted log p-value, so continue the line that the lowest null scores follow."""
        if len(null_scores) < 10 * _NEAR_RANK:
            return super().forecasts(scores, null_scores)
        far, near = np.partition(null_scores, [_FAR_RANK - 1, _NEAR_RANK - 1])[
            [_FAR_RANK - 1, _NEAR_RANK - 1]
        ]
        if not far < near < np.inf:
            return super().forecasts(scores, null_scores)
        slope = np.log(_NEAR_RANK / _FAR_RANK) / (near - far)
        # A tail that is lighter than the fit, as on very few rows, gets ever lighter further out.
        slope = 1 + 2 * max(0.0, slope - 1)
        beyond = np.maximum(far - scores, 0.0)
        return _FAR_RANK / len(null_scores) * np.exp(-slope * beyond) / _FORECAST_MARGIN

    def _amount(self, tally: Tally) -> str:
        if self.resampler.null.is_stored:
            return f"{tally.drawn:,} + {self.fit_resamples:,}"
        return super()._amount(tally)
