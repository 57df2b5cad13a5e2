"""The residual bootstrap of a least-squares fit."""

import numpy as np

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array

# Just off the median, so that a group of two rows has one solution.
_QUANTILE = 0.45
_ITERATIONS = 25
# In residual standard deviations: the check loss is smoothed within this distance of 0.
_SMOOTHING = 0.01


class ResidualBootstrap(Null):
    """A draw is the residuals of a refit, to errors that were drawn from the residuals of a robust fit."""

    noun = "bootstrap refits"
    caveat = "The level of this test is approximate: it rests on a bootstrap of independent errors."

    def __init__(self, residuals: Array, basis: Array) -> None:
        """`basis` has orthonormal columns that span the fitted model."""
        super().__init__(len(residuals))
        errors = _robust_residuals(residuals, basis)
        self.errors = np.sort(errors - errors.mean())
        self.basis = np.ascontiguousarray(basis)

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        nobs = len(self.basis)
        uniforms = generator(seed, stream, skip=first * nobs).random((count, 1, nobs))
        errors = self.errors[(uniforms * len(self.errors)).astype(np.intp)]
        # The fitted values lie in the model's span, so refitting leaves the errors' own residuals. Each draw
        # is a product of its own, so that its rounding does not depend on the batch.
        errors -= errors @ self.basis @ self.basis.T
        return errors[:, 0]


def _robust_residuals(residuals: Array, basis: Array) -> Array:
    """Return the residuals of a quantile regression, by iteratively reweighted least squares.

    Least squares spreads an outlier over its neighbours, and smears errors that are equal. Draws from its
    residuals would then lack both, and the test would reject up to one correct model in six.
    """
    standardised = residuals / residuals.std()
    # The check loss is the absolute error plus a linear term, which gives this.
    tilt = (2 * _QUANTILE - 1) * basis.sum(axis=0)
    errors = standardised
    for _ in range(_ITERATIONS):
        weighted = basis.T / np.hypot(errors, _SMOOTHING)
        coefficients = np.linalg.solve(weighted @ basis, weighted @ standardised + tilt)
        errors = standardised - basis @ coefficients
    return errors
