"""The terms of a model's test: features of the regressors times conditions on the errors.

The features first lose what a change of the parameters could fit. The sums then do not depend, to first
order, on the error of the estimates, so no resample needs a refit. This is Neyman's C(α) test.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hsictest._data.ranks import rows_of_groups
from hsictest._kernels.features import Basis
from hsictest._models.base import Condition
from hsictest._models.conditions import FITTED_EXACTLY, leverage
from hsictest._statistics.signed_sums import PART_REQUIRED, spare_groups
from hsictest._typing import Array

# More clusters or rows than this share their signs at random.
_MOST_SIGNS = 2_048
# Of more clusters than this none has much leverage, and each row's own stands in for it.
_MOST_CORRECTED = 300
# The power 1/2 would restore the clusters' variance. But the flips of a few clusters have a short tail, and
# the test would then reject about 1 correct model in 100. With no correction it rejected up to 17.
_POWER_FOR_CLUSTERS = 1 / 3
# What the fit leaves of a float32 feature is rounding error below this share of its weighted square.
_NOTHING_LEFT = 1e-9


class ConditionTerms:
    """The features of the errors' basis are the conditions' values, each over its root mean square."""

    def __init__(
        self,
        conditions: Sequence[Condition],
        clusters: Array | None,
        rng: np.random.Generator,
        rng_of: Callable[[Basis], np.random.Generator],
    ) -> None:
        self.nobs = len(conditions[0].values)
        self.conditions = conditions
        self.rng_of = rng_of
        self.scales = [1 / np.sqrt(np.mean(each.values**2)) for each in conditions]
        self.corrected = [_corrected(each, clusters) for each in conditions]
        self.over_clusters = None if clusters is None else _summing(clusters)
        n_units = self.nobs if clusters is None else clusters.max() + 1
        self.over_signs = _summing(rng.permutation(n_units) % _MOST_SIGNS) if n_units > _MOST_SIGNS else None

    def sums(self, x_basis: Basis, y_basis: Basis, is_used: Array) -> tuple[Array, Array]:
        parts = []
        for k in np.flatnonzero(is_used.any(axis=0)).tolist():
            parts.append(self._of_condition(x_basis.features[:, is_used[:, k]].astype(np.float64), k))
        # The products are wanted feature by feature, not condition by condition.
        order = np.argsort(np.nonzero(is_used.T)[1], kind="stable")
        table, squares, expected = (
            np.concatenate(part, axis=-1)[..., order] for part in zip(*parts, strict=True)
        )
        spares = spare_groups(PART_REQUIRED * expected - squares, self.rng_of(x_basis))
        return np.vstack([table, spares], dtype=np.float32), squares

    def direction(self, feature: Array, position: int) -> float:
        """Return the sign with which a condition goes with one feature."""
        condition = self.conditions[position]
        return float(np.sign(condition.values @ _unfitted(feature[:, None].astype(np.float64), condition))[0])

    def _of_condition(self, features: Array, position: int) -> tuple[Array, Array, Array]:
        """Return the observed and grouped sums, their sums of squares, and what the model expects."""
        condition = self.conditions[position]
        features = _unfitted(features, condition)
        terms = features * self.corrected[position][:, None]
        if self.over_clusters is not None:
            terms = self.over_clusters @ terms
        squares = np.einsum("ik,ik->k", terms, terms)
        if self.over_signs is not None:
            terms = self.over_signs @ terms
        observed = condition.values @ features
        expected = np.zeros(len(squares))
        if condition.variances is not None:
            expected = condition.variances @ np.square(features, out=features)
        scale = self.scales[position]
        return scale * np.vstack([observed, terms]), scale**2 * squares, scale**2 * expected


def _unfitted(features: Array, condition: Condition) -> Array:
    fitted = condition.gradient @ (condition.weighted.T @ features)
    left = np.subtract(features, fitted, out=fitted)
    # Weighted so, a row that is fitted exactly counts for nothing.
    weights = np.square(condition.values)
    sizes = np.einsum("ik,ik->k", features, features) * weights.mean()
    left[:, weights @ np.square(left) <= _NOTHING_LEFT * sizes] = 0.0
    return left


def _summing(groups: Array) -> Any:
    from scipy import sparse

    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))


def _corrected(condition: Condition, clusters: Array | None) -> Array:
    """Give back to the values what fitting took from their variance (Bell and McCaffrey, 2002)."""
    if clusters is None or clusters.max() >= _MOST_CORRECTED:
        return condition.values * _inflation(1 - leverage(condition), 0.5)
    values = condition.values.copy()
    for rows in rows_of_groups(clusters):
        gradient = condition.gradient[rows]
        weighted = condition.weighted[rows]
        leverages, directions = np.linalg.eigh(gradient.T @ weighted)
        gains = (_inflation(1 - leverages, _POWER_FOR_CLUSTERS) - 1) / np.where(
            leverages > FITTED_EXACTLY, leverages, np.inf
        )
        values[rows] += weighted @ (directions @ (gains * (directions.T @ (gradient.T @ values[rows]))))
    return values


def _inflation(shares_left: Array, power: float) -> Array:
    return np.where(shares_left > FITTED_EXACTLY, shares_left, np.inf) ** -power
