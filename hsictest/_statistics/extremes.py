"""The joint test's two members for the tails, which kernels on ranks flatten."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.margins import margin_of
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

_MOST_LABELS = 8
# What is left of a kernel after centring is rounding error below this share.
_NOISE = 1e-9
# Which kernels of two variables a member pairs; the spread comes before the level.
_SPREAD_WITH_SPREAD = [[1, 0], [0, 0]]
_SPREAD_WITH_LEVEL = [[0, 1], [0, 0]]


class PairsOfExtremes(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's.

    Each variable has two linear kernels, on its spread scores and on its normal scores or labels. The members
    are mean effect sizes over pairs of variables: of spread with spread, and of spread with level.
    """

    def __init__(self, variables: Sequence[Side], share: float) -> None:
        self.features = []
        kernel_sizes = []
        for variable in variables:
            spreads, levels = _features(variable)
            self.features.append(np.hstack([spreads, levels]))
            kernel_sizes += [spreads.shape[1], levels.shape[1]]
        #: Marks the kernel that each feature belongs to; a variable's spread comes before its level.
        self.owners = np.eye(len(kernel_sizes)).repeat(kernel_sizes, axis=0)

        all_features = np.hstack(self.features)
        scales = self._inverse_norms(all_features)
        other_variables = 1 - np.eye(len(variables))
        paired = [np.kron(other_variables, kinds) for kinds in (_SPREAD_WITH_SPREAD, _SPREAD_WITH_LEVEL)]
        weighted = np.array(paired) * np.outer(scales, scales)
        n_pairs = np.count_nonzero(weighted, axis=(1, 2))
        # Labels alone leave no member.
        exists = n_pairs > 0
        #: For each member, whether both kernels are of spread.
        self.is_mutual = np.array([True, False])[exists]
        #: For each member, the weight of the inner product of every two kernels.
        self.mixtures = weighted[exists] / n_pairs[exists, None, None]

        super().__init__(np.full(len(self.is_mutual), share))
        self.tolerance[:] = 1e-12
        self.seconds = 1e-9 * all_features.size * (20 + all_features.shape[1])

    def __call__(self, draws: Array) -> Array:
        first = np.broadcast_to(self.features[0], (len(draws), *self.features[0].shape))
        moved = [own[draws[:, k]] for k, own in enumerate(self.features[1:])]
        products = self._inner_products(np.concatenate([first, *moved], axis=2))
        return np.einsum("bkl,mkl->bm", products, self.mixtures)

    def _inverse_norms(self, features: Array) -> Array:
        """Return one for each U-centred kernel, or 0 if nothing is left of it."""
        squared_norms = self._inner_products(features[None])[0].diagonal()
        traces = np.sum(features**2 @ self.owners, axis=0)
        return np.where(squared_norms > _NOISE * traces**2, squared_norms, np.inf) ** -0.5

    def _inner_products(self, features: Array) -> Array:
        """Return those of every two U-centred kernels, from centred features: draws × rows × features."""
        nobs = features.shape[1]
        diagonals = features**2 @ self.owners
        traces = diagonals.sum(axis=1)
        cross_products = features.swapaxes(1, 2) @ features
        of_matrices = self.owners.T @ cross_products**2 @ self.owners
        of_diagonals = nobs / (nobs - 2) * (diagonals.swapaxes(1, 2) @ diagonals)
        of_traces = traces[:, :, None] * traces[:, None] / ((nobs - 1) * (nobs - 2))
        return of_matrices - of_diagonals + of_traces


def _features(side: Side) -> tuple[Array, Array]:
    """Return the features of spread and of level, with a row for each sorted row."""
    spreads = [np.empty((len(side.order), 0))]
    levels = []
    for position in side.varying_positions:
        column = side.columns[position]
        margin, places = margin_of(column.values[side.order], is_numeric=column.is_numeric)
        if margin.is_ordered:
            spreads.append(margin.spread()[places])
            level = margin.trend()
        else:
            indicators, _ = margin.indicators(_MOST_LABELS)
            level = indicators.astype(float)
        levels.append(margin.standardised(level)[places] / np.sqrt(level.shape[1]))
    return np.hstack(spreads), np.hstack(levels)
