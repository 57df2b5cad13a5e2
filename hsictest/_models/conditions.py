"""Conditions on the spread of errors, built so that an error in the fitted mean does not disturb them."""

import numpy as np

from hsictest._models.base import Condition
from hsictest._typing import Array

# A row whose leverage is within this of 1 is fitted exactly, and says nothing.
FITTED_EXACTLY = 1e-6
# A direction of the parameters counts if its information is at least this share of the largest.
_RANK_TOLERANCE = 1e-12


def normalised(gradient: Array, weighted: Array) -> tuple[Array, Array]:
    """Change the parameters so that `gradient.T @ weighted` is the identity, and drop redundant ones."""
    for _ in range(2):
        # The second pass mends the digits that nearly collinear regressors cost the first.
        sizes = np.sqrt(np.abs(np.einsum("ik,ik->k", gradient, weighted)))
        scales = 1 / np.where(sizes > 0, sizes, np.inf)
        values, vectors = np.linalg.eigh(scales[:, None] * (gradient.T @ weighted) * scales)
        kept = values > _RANK_TOLERANCE * values.max(initial=0.0)
        change = scales[:, None] * vectors[:, kept] / np.sqrt(values[kept])
        gradient = gradient @ change
        weighted = weighted @ change
    return gradient, weighted


def least_squares(values: Array, regressors: Array, weights: Array, variances: Array | None) -> Condition:
    """For rows that are weighted one by one. `values` are weighted already."""
    roots = np.sqrt(weights)[:, None]
    scaled = regressors * roots
    sizes = np.abs(scaled).max(axis=0, initial=0.0)
    scales = 1 / np.where(sizes > 0, sizes, np.inf)
    # Unlike `normalised`, this does not square the condition number.
    _, singular, right = np.linalg.svd(np.linalg.qr(scaled * scales, mode="r"), full_matrices=False)
    kept = singular > _RANK_TOLERANCE * singular.max(initial=0.0)
    gradient = regressors @ (scales[:, None] * right[kept].T / singular[kept])
    return Condition(values, gradient, weights[:, None] * gradient, variances)


def leverage(condition: Condition) -> Array:
    return np.einsum("ik,ik->i", condition.gradient, condition.weighted)


def unshrunk(squares: Array, mean: Condition) -> tuple[Array, Array]:
    """Undo what fitting took from squared residuals. Also mark the rows of which anything is left."""
    left = 1 - leverage(mean)
    is_left = left > FITTED_EXACTLY
    return squares / np.where(is_left, left, np.inf), is_left


def spread_of_like_errors(residuals: Array, mean: Condition) -> Condition:
    """For errors that all have one law, whose tails may be heavy."""
    squares, is_left = unshrunk(residuals**2, mean)
    z = np.sign(residuals) * np.sqrt(squares / squares[is_left].mean())
    sizes = np.sqrt(1 + 4 * z**2)
    return spread_of_sizes(sizes - np.mean(4 * z / sizes) * z, is_left)


def spread_of_sizes(sizes: Array, is_left: Array, allowed: Array | None = None) -> Condition:
    """The sizes have one mean, or one that is linear in the columns `allowed`, and about one variance."""
    weights = is_left.astype(float)
    fit = least_squares(
        weights * sizes, np.ones((len(sizes), 1)) if allowed is None else allowed, weights, None
    )
    values = fit.values - fit.weighted @ (fit.gradient.T @ fit.values)
    return fit._replace(values=values, variances=weights * np.mean(values[is_left] ** 2))
