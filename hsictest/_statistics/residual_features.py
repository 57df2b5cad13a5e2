"""HSIC between features of the regressors and two smooth functions of the standardised residuals.

Ranks of residuals would not do. Where errors crowd on a few values, the fit's own small error orders the
crowd by the regressors, and ranks show that as dependence. A smooth function hardly notices it.
"""

from collections.abc import Sequence

import numpy as np

from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

#: The features' places.
LEVEL = 0
SPREAD = 1
N_FEATURES = 2
# Their standard deviations for normal errors. Dividing by a sample's own would magnify the fit's error where
# the errors are of nearly one size, as for a fair coin.
_NORMAL_SDS = np.array([[0.79], [0.99]])
_SECONDS_A_ROW = 3e-8
_SECONDS_A_PRODUCT = 2e-10


def smooth_features(residuals: Array) -> Array:
    """Return asinh z and √(1 + 4z²), centred, along a new axis before the last."""
    z = residuals - residuals.mean(axis=-1, keepdims=True)
    variance = np.einsum("...i,...i->...", z, z) / z.shape[-1]
    z /= np.sqrt(variance)[..., None].clip(1e-300)
    features = np.stack([np.arcsinh(z), np.sqrt(1 + 4 * z * z)], axis=-2)
    features -= features.mean(axis=-1, keepdims=True)
    features /= _NORMAL_SDS
    return features


class ResidualFeatures(Statistic):
    """A draw is a residual for each row. Each member's kernel on y weighs the features above."""

    def __init__(
        self, kernels: Sequence[tuple[FeatureKernel, FeatureKernel]], weights: Array, model: Array
    ) -> None:
        """`model` has orthonormal columns that span the fit."""
        from scipy import sparse

        super().__init__(weights)
        starts: dict[Basis, int] = {}
        width = 0
        for basis in dict.fromkeys(x.basis for x, _ in kernels):
            starts[basis] = width
            width += basis.features.shape[1]
        self.regressors = np.hstack([basis.features for basis in starts], dtype=np.float64)
        self.regressors -= self.regressors.mean(axis=0)
        nobs = len(self.regressors)

        product_weights = sparse.lil_array((len(kernels), N_FEATURES * width))
        for member, (x, y) in enumerate(kernels):
            of_residuals = np.arange(N_FEATURES)[y.span]
            of_regressors = starts[x.basis] + np.arange(x.span.start, x.span.stop)
            products = np.add.outer(width * of_residuals, of_regressors).ravel()
            own = np.outer(y.weights, x.weights).ravel()
            product_weights[[member], products] = own / (nobs * (nobs - 3))
        #: Each member's weight for each product of a feature of the residuals and one of the regressors.
        self.product_weights = product_weights.tocsr()

        variances = np.tile(np.sum(self.regressors**2, axis=0), (N_FEATURES, 1))
        self.tolerance = 1e-9 * (self.product_weights @ variances.ravel())
        # The residuals' level has lost what the model spans.
        variances[LEVEL] -= np.sum((model.T @ self.regressors) ** 2, axis=0)
        #: For each member and feature, about what a unit of its variance adds by chance.
        self.expected = np.column_stack(
            [self.product_weights @ (variances * own[:, None]).ravel() for own in np.eye(N_FEATURES)]
        )
        self.live = self.tolerance > 0
        self.seconds = 2e-6 + nobs * (_SECONDS_A_ROW + _SECONDS_A_PRODUCT * N_FEATURES * width)

    def __call__(self, draws: Array) -> Array:
        features = smooth_features(draws)
        sums = (features @ self.regressors).reshape(len(draws), -1)
        variances = np.einsum("dfi,dfi->df", features, features) / features.shape[2]
        squares = np.ascontiguousarray((self.product_weights @ np.square(sums.T)).T)
        return squares - np.einsum("df,mf->dm", variances, self.expected)
