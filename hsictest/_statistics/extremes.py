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


class PairsOfExtremes(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's.

    Each variable has two linear kernels, on its spread scores and on its normal scores or labels. The members
    are mean effect sizes over pairs of variables: of spread with spread, and of spread with level.
    """

    def __init__(self, variables: Sequence[Side], share: float) -> None:
        count, each = len(variables), list(map(_features, variables))
        self.features = [np.hstack(own) for own in each]
        sizes = [block.shape[1] for own in each for block in own]
        #: Which kernel each feature belongs to; a variable's spread comes before its level.
        self.owners = np.eye(2 * count).repeat(sizes, axis=0)
        unmoved = np.hstack(self.features)[None]
        squares, wholes = self._products(unmoved)[0].diagonal(), np.sum(unmoved[0] ** 2 @ self.owners, axis=0)
        scales = np.where(squares > _NOISE * wholes**2, squares, np.inf) ** -0.5
        pairs = [np.kron(1 - np.eye(count), kind) for kind in ([[1, 0], [0, 0]], [[0, 1], [0, 0]])]
        weighted = np.array(pairs) * np.outer(scales, scales)
        counts = np.count_nonzero(weighted, axis=(1, 2))
        #: For each member, whether both kernels are of spread. Labels alone leave no member.
        self.is_mutual = np.array([True, False])[counts > 0]
        self.mixtures = weighted[counts > 0] / counts[counts > 0, None, None]
        super().__init__(np.full(len(self.is_mutual), share))
        self.tolerance[:], self.seconds = 1e-12, 1e-9 * unmoved.size * (20 + unmoved.shape[2])

    def __call__(self, draws: Array) -> Array:
        first = np.broadcast_to(self.features[0], (len(draws), *self.features[0].shape))
        moved = [own[draws[:, k]] for k, own in enumerate(self.features[1:])]
        return np.einsum(
            "bkl,mkl->bm", self._products(np.concatenate([first, *moved], axis=2)), self.mixtures
        )

    def _products(self, features: Array) -> Array:
        """Return the inner product of every two U-centred kernels. The features are centred."""
        nobs, diagonals = features.shape[1], features**2 @ self.owners
        whole, traces = (
            self.owners.T @ (features.swapaxes(1, 2) @ features) ** 2 @ self.owners,
            diagonals.sum(1),
        )
        of_rows = nobs / (nobs - 2) * (diagonals.swapaxes(1, 2) @ diagonals)
        return whole - of_rows + traces[:, :, None] * traces[:, None] / ((nobs - 1) * (nobs - 2))


def _features(side: Side) -> tuple[Array, Array]:
    """Return the features of spread and of level, with a row for each sorted row."""
    spreads, levels = [np.empty((len(side.order), 0))], []
    for column in (side.columns[k] for k in side.varying_positions):
        margin, places = margin_of(column.values[side.order], is_numeric=column.is_numeric)
        if margin.is_ordered:
            spreads.append(margin.spread()[places])
        level = margin.trend() if margin.is_ordered else margin.indicators(_MOST_LABELS)[0].astype(float)
        levels.append(margin.standardised(level)[places] / np.sqrt(level.shape[1]))
    return np.hstack(spreads), np.hstack(levels)
