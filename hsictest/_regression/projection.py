"""Kernels whose features have lost all that the covariates explain."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.side_kernel import SideKernel
from hsictest._typing import Array

# What is left of a float32 feature below this share of its squares is rounding error.
_NOTHING_LEFT = 1e-9
_FEATURES_AT_ONCE = 32


def table_features(kernel: SideKernel, side: Side) -> Array:
    """Return the whole basis of a kernel of features, with a row for each feature, in the table's order."""
    assert isinstance(kernel.kernel, FeatureKernel)
    features = kernel.kernel.basis.features
    unsorted = np.empty_like(features)
    unsorted[side.order] = features
    return unsorted.T


def residualise(features: Array, residuals_of: Callable[[Array], Array]) -> Array:
    """Replace each row by its residuals, in place."""
    for first in range(0, len(features), _FEATURES_AT_ONCE):
        rows = features[first : first + _FEATURES_AT_ONCE]
        residuals = residuals_of(rows)
        before = np.einsum("ij,ij->i", rows, rows)
        after = np.einsum("ij,ij->i", residuals, residuals)
        residuals[after <= _NOTHING_LEFT * before] = 0
        rows[:] = residuals
    return features


class Projector:
    """The kernels that it returns number the rows as the table does."""

    def __init__(self, residuals_of: Callable[[Array], Array]) -> None:
        self.residuals_of = residuals_of
        self.bases: dict[Basis, Basis] = {}

    def __call__(self, described: SideKernel, side: Side) -> SideKernel:
        kernel = described.kernel
        assert isinstance(kernel, FeatureKernel)
        if kernel.basis not in self.bases:
            residuals = residualise(table_features(described, side), self.residuals_of)
            self.bases[kernel.basis] = Basis(residuals.T)
        return replace(described, kernel=kernel.on(self.bases[kernel.basis]))
