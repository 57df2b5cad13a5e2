"""The collection for least squares: curves in each regressor, against the residuals' level and spread."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels import shares
from hsictest._kernels.columns import RARE, ColumnKernels, column_kernels, column_pair_members
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.members import Members, MemberWithShare, merged, mixed
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._models.terms import Role, Term
from hsictest._statistics import residual_features

# The kernel on the residuals' level goes by the width that it resembles.
LEVEL = WIDE
# The features of a regressor, and of all together.
_FEATURES = 16
_WHOLE_FEATURES = 48


def residual_members(sample: Sample, terms: Sequence[Term], factors: Sequence[Column | None]) -> Members:
    """x holds the regressors and y the residuals. `factors` has the factor behind each regressor, if any."""
    of_residuals = _of_residuals(sample.y)
    of_regressors = column_kernels(sample.x, _FEATURES, {})
    columns = []
    for term, kernels in zip(terms, of_regressors, strict=True):
        star = shares.RESIDUAL_STAR_OF_LEFT_OUT if term.role is Role.LEFT_OUT else shares.RESIDUAL_STAR
        columns += column_pair_members([kernels], [of_residuals], star).listed()
    together = _of_all_regressors(sample.x, of_residuals)
    if not together:
        return mixed((columns, 1.0))
    of_factors = _of_factors(sample.x, factors, of_residuals)
    factor_share = shares.RESIDUAL_FACTOR * math.fsum(share for _, _, share in of_factors) / len(factors)
    return mixed(
        (together, shares.RESIDUAL_ALL_REGRESSORS),
        (of_factors, (1 - shares.RESIDUAL_ALL_REGRESSORS) * factor_share),
        (columns, (1 - shares.RESIDUAL_ALL_REGRESSORS) * (1 - factor_share)),
    )


def _of_residuals(side: Side) -> ColumnKernels:
    residuals = side.columns[0].values[side.order]
    features = residual_features.smooth_features(residuals)
    basis = Basis(np.ascontiguousarray(features.T, dtype=np.float32))
    only = np.eye(residual_features.N_FEATURES)
    level = only[residual_features.LEVEL]
    spread = only[residual_features.SPREAD]
    width = LEVEL * float(residuals.std())
    by_scale = {
        LEVEL: SideKernel(FeatureKernel(basis, level), width, LEVEL, column=0, on_ranks=False),
        SPREAD: SideKernel(FeatureKernel(basis, spread), SPREAD, SPREAD, column=0, on_ranks=False),
    }
    return ColumnKernels(0, by_scale)


def _of_all_regressors(side: Side, of_residuals: ColumnKernels) -> list[MemberWithShare]:
    if len(side.varying_positions) < 2:
        return []
    whole = WholeSide(side, _WHOLE_FEATURES)
    members = (
        (whole.smooth(for_x), replace(of_residuals.by_scale[for_y], column=None), share)
        for (for_x, for_y), share in shares.RESIDUAL_WHOLE_STAR.items()
    )
    return merged(members).listed()


def _of_factors(
    side: Side, factors: Sequence[Column | None], of_residuals: ColumnKernels
) -> list[MemberWithShare]:
    """Compare all levels at once, as an analysis of variance does. The shares add up to the dummies."""
    members = []
    for factor, n_dummies in Counter(factor for factor in factors if factor is not None).items():
        # Some of a factor's dummies, named by themselves, are tested by themselves.
        if n_dummies < max(2, len(np.unique(factor.values)) - 1):
            continue
        as_side = replace(side, columns=(factor,), varying_positions=(0,))
        [kernels] = column_kernels(as_side, _FEATURES, {})
        by_level = replace(kernels.by_scale.get(RARE) or kernels.by_scale[None], column=None, is_rare=False)
        for scale, share in shares.RESIDUAL_OF_FACTOR.items():
            members.append((by_level, replace(of_residuals.by_scale[scale], column=None), n_dummies * share))
    return members
