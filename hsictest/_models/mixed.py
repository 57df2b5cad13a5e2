"""Linear models with random effects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._models import conditions
from hsictest._models.base import Condition, Errors, Model
from hsictest._typing import Array


@dataclass(frozen=True, kw_only=True)
class Mixed(Model):
    """Its fitted values are those of the fixed effects."""

    fitted: Array
    groups: Array
    response: Array
    weights: Array
    #: A sparse matrix A with a row for each row. The covariance of the response is σ² (AAᵀ + 1 / weights).
    random_effects: Any

    def errors(self, *, is_clustered: bool) -> Errors:
        roots = np.sqrt(self.weights)
        regressors = roots[:, None] * self.frame.exog
        deviations = roots * (self.response - self.fitted)
        solved, precisions = self._solved(np.column_stack([deviations, regressors]), roots)
        values = solved[:, 0]
        gradient, weighted = conditions.normalised(regressors, solved[:, 1:])

        # The values are the residuals from the groups' own fitted effects, and these their variances over σ².
        variances = precisions - np.einsum("ik,ik->i", weighted, weighted)
        is_left = variances > conditions.FITTED_EXACTLY * precisions
        residuals = values / np.sqrt(np.where(is_left, variances, np.inf))
        residuals /= np.sqrt(np.mean(residuals[is_left] ** 2))
        # An error in the variance of the random effects moves the squares along their precisions.
        allowed = np.column_stack([np.ones(len(values)), precisions.round(6)])
        return Errors(
            residuals=residuals,
            mean=Condition(roots * values, gradient / roots[:, None], roots[:, None] * weighted, None),
            spread=conditions.spread_of_sizes(residuals**2, is_left, allowed),
            notes=("The random effects are not tested, so a missing random slope can go unseen.",),
        )

    def check_clusters(self, clusters: Array) -> None:
        first_of_group = np.unique(self.groups, return_index=True)[1][self.groups]
        if (clusters != clusters[first_of_group]).any():
            raise ValueError(
                "The clusters split the groups that have random effects, whose rows depend on each other. "
                "Leave clusters out, or pass larger ones that hold those groups whole."
            )

    def _solved(self, values: Array, roots: Array) -> tuple[Array, Array]:
        """Return (AAᵀ + I)⁻¹ times the values, and its diagonal, by Woodbury's identity in each group."""
        order = np.argsort(self.groups, kind="stable")
        effects = self.random_effects.tocsr()[order]
        ends = np.cumsum(np.bincount(self.groups))
        solved = np.empty_like(values)
        diagonal = np.empty(len(values))
        for start, end in zip(np.append(0, ends[:-1]), ends, strict=True):
            rows = order[start:end]
            own = roots[rows, None] * _dense_rows(effects, start, end)
            shrunk = np.linalg.solve(own.T @ own + np.eye(own.shape[1]), own.T)
            solved[rows] = values[rows] - own @ (shrunk @ values[rows])
            diagonal[rows] = 1 - np.einsum("ik,ki->i", own, shrunk)
        return solved, diagonal


def _dense_rows(matrix: Any, start: int, end: int) -> Array:
    """Return these rows of a CSR matrix, in the columns that they use."""
    entries = slice(matrix.indptr[start], matrix.indptr[end])
    used, columns = np.unique(matrix.indices[entries], return_inverse=True)
    rows = np.repeat(np.arange(end - start), np.diff(matrix.indptr[start : end + 1]))
    dense = np.zeros((end - start, len(used)))
    dense[rows, columns] = matrix.data[entries]
    return dense
