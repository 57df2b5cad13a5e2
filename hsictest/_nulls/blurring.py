"""Keep the error of a least-squares fit from passing for dependence.

A residual is its error less the fit's own small error, which is a linear function of the regressors. Where
errors crowd on a few values, that function alone orders the crowd, and ranks show it as dependence. The
bootstrap cannot copy this, since the residuals that it draws from are already smeared.
"""

import math

import numpy as np

from hsictest._typing import Array

# The constants were chosen by simulation, on counts, spikes and heavy tails with one to five regressors.
# Past this size of the fit's error, crowding no longer shows in the residuals, so it is assumed.
_LARGEST_SEEN_THROUGH = 0.21
_LEAST_NOISE, _MOST_NOISE, _NOISE_PER_FIT_ERROR = 0.5, 1.5, 5.0
_WIDTH_PER_FIT_ERROR = 2.5
_BINS_PER_FIT_ERROR = 4


def fit_error(nobs: int, coefficients: int) -> float:
    """Return the typical error of a fitted value in residual sds, less the intercept's, which moves all."""
    return math.sqrt(max(1, coefficients - 1) / nobs)


def noise_needed(residuals: Array, error: float) -> float:
    """Return the sd of the noise to add, in residual sds. Independent noise keeps the null hypothesis."""
    # About one sample of normal errors in five exceeds this.
    is_crowded = _crowding(residuals, error) > 1 + max(0.7 * len(residuals) ** -0.75, 0.01)
    if is_crowded:
        return min(max(_LEAST_NOISE, _NOISE_PER_FIT_ERROR * error), _MOST_NOISE)
    return _LEAST_NOISE if error > _LARGEST_SEEN_THROUGH else 0.0


def narrowest_width(error: float) -> float:
    """Return the least bandwidth for the residuals, in sds, that overlooks crowding too fine to notice."""
    return min(1.0, _WIDTH_PER_FIT_ERROR * error)


def _crowding(residuals: Array, error: float) -> float:
    """Compare the pairs of residuals within `error` of each other with those within four times that.

    The ratio is near 1 for normal errors, and tends to 1 for any smooth density as the rows grow.
    """
    step = error / _BINS_PER_FIT_ERROR
    counts = np.bincount(((residuals - residuals.min()) / residuals.std() / step).astype(np.intp))
    lags = np.arange(min(len(counts), 16 * _BINS_PER_FIT_ERROR))
    pairs = np.array([2.0 * np.sum(counts[lag:] * counts[: len(counts) - lag]) for lag in lags])
    pairs[0] = pairs[0] / 2 - len(residuals)
    near, far = (
        np.sum(pairs * np.exp(-0.5 * (lags * step / width) ** 2)) * math.hypot(2**0.5, width) / width
        for width in (error, 4 * error)
    )
    return float(near / far)
