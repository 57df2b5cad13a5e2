"""The terms of the conditional test where whole clusters share a sign."""

import numpy as np

from hsictest._data.ranks import rows_of_groups
from hsictest._kernels.features import Basis
from hsictest._regression.span import Span
from hsictest._statistics.signed_sums import SIGN_GROUPS, ResidualTerms
from hsictest._typing import Array

# A direction with less than this left of it is fitted exactly, and the residuals have nothing there.
_FITTED_EXACTLY = 1e-6


class ClusterTerms(ResidualTerms):
    """A cluster's residuals get back what the fit took from them together (Bell and McCaffrey, 2002)."""

    def __init__(self, span: Span, rng: np.random.Generator, clusters: Array) -> None:
        n_clusters = clusters.max() + 1
        signs = (
            clusters if n_clusters <= SIGN_GROUPS else (rng.permutation(n_clusters) % SIGN_GROUPS)[clusters]
        )
        super().__init__(span, rng, rows_of_groups(signs))
        #: For each sign: its rows, the directions among them that the regressors fit, and the gain in each.
        self.directions = [(rows, *_directions(span.basis[:, rows])) for rows in rows_of_groups(signs)]

        # A group's intercept takes from the mean of each sign's rows in it, by their share of the group.
        groups = span.groups.codes
        _, self.cells, sizes = np.unique(
            groups * SIGN_GROUPS + signs, return_inverse=True, return_counts=True
        )
        self.gains_of_cells = _gains(sizes[self.cells] / span.groups.sizes[groups]) / sizes[self.cells]

    def _to_flip(self, basis: Basis, corrected_by_row: Array) -> Array:
        features = basis.features.astype(np.float64)
        for rows, directions, gains in self.directions:
            features[rows] += directions.T * gains @ (directions @ features[rows])
        for feature in features.T:
            feature += self.gains_of_cells * np.bincount(self.cells, feature)[self.cells]
        return features.astype(np.float32)

    def _squares(self, grouped: Array, of_rows: Array) -> Array:
        return np.sum(np.square(grouped, dtype=np.float64), axis=0)


def _directions(basis: Array) -> tuple[Array, Array]:
    if not len(basis):
        return basis, np.zeros(0)
    _, singular_values, directions = np.linalg.svd(basis, full_matrices=False)
    return directions, _gains(singular_values**2)


def _gains(leverages: Array) -> Array:
    """Each side takes the square root of the correction."""
    left = 1 - leverages
    return np.where(left > _FITTED_EXACTLY, left, 1.0) ** -0.25 - 1
