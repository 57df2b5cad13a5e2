"""The collection of the conditional test. Every kernel is one of features, projected off the covariates."""

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels import shares
from hsictest._kernels.columns import ColumnKernels, column_kernels, column_pair_members
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.members import Members, MemberWithShare, blank_members, merged, mixed
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import WIDE
from hsictest._naming import names
from hsictest._regression.covariates import Covariates
from hsictest._regression.projection import Projector, table_features
from hsictest._typing import Array

_UNADJUSTED_WIDTHS = (0.5, 0.25, 0.125)
_MOST_MODERATORS = 8
# The features of a column, among up to so many pairs of columns; among more; and of a whole side.
_FEATURES = 16
_FEW_PAIRS = 32
_FEWER_FEATURES = 8
_WHOLE_FEATURES = 48


class ConditionalMembers:
    """`adjusted` holds the columns of `original`, shifted and rescaled where that can be done."""

    def __init__(self, original: Sample, adjusted: Sample, covariates: Covariates) -> None:
        self.original = original
        self.adjusted = adjusted
        self.n_pairs = len(adjusted.x.varying_positions) * len(adjusted.y.varying_positions)
        self.n_features = _FEATURES if self.n_pairs <= _FEW_PAIRS else _FEWER_FEATURES
        self.wholes = [_whole_side(adjusted.x), _whole_side(adjusted.y)] if self.n_pairs > 1 else []
        self.moderators = covariates.moderators[:_MOST_MODERATORS]
        self.recipes: dict[Hashable, Any] = {}

    def joint_features(self) -> Iterator[Array]:
        """Yield the features of each side with several columns: how those go together may vary too."""
        for whole in self.wholes:
            if len(whole.margins) > 1:
                yield table_features(whole.smooth(WIDE), whole.side)

    def members(self, project_x: Projector, project_y: Projector) -> Members:
        if not self.n_pairs:
            return blank_members(self.adjusted.nobs)
        of_columns = self._of_column_pairs(project_x, project_y)
        of_wholes = self._of_wholes(project_x, project_y)
        return mixed(
            (of_wholes, shares.CONDITIONAL_WHOLE_SIDES),
            (of_columns, 1 - shares.CONDITIONAL_WHOLE_SIDES),
        )

    def _of_column_pairs(self, project_x: Projector, project_y: Projector) -> list[MemberWithShare]:
        of_x = self._of_columns(self.adjusted.x, project_x)
        of_y = self._of_columns(self.adjusted.y, project_y)
        unadjusted_x = self._unadjusted(self.original.x, self.adjusted.x, project_x)
        unadjusted_y = self._unadjusted(self.original.y, self.adjusted.y, project_y)
        changing_x = {x.position: self._changing(x) for x in of_x}
        members: list[MemberWithShare] = []
        for x, y in itertools.product(of_x, of_y):
            adjusted = column_pair_members([x], [y], shares.CONDITIONAL_STAR).listed()
            unadjusted = [(each, _trend(y), 1.0) for each in unadjusted_x.get(x.position, [])]
            unadjusted += [(_trend(x), each, 1.0) for each in unadjusted_y.get(y.position, [])]
            changing = [(each, _trend(y), 1.0) for each in changing_x[x.position]]
            of_pair = mixed(
                (adjusted, shares.CONDITIONAL_ADJUSTED),
                (unadjusted, shares.CONDITIONAL_UNADJUSTED),
                (changing, shares.CONDITIONAL_CHANGING),
            )
            members += of_pair.listed()
        return members

    def _of_columns(self, side: Side, project: Projector) -> list[ColumnKernels]:
        projected = []
        for column in column_kernels(side, self.n_features, self.recipes):
            by_scale = {scale: project(kernel, side) for scale, kernel in column.by_scale.items()}
            projected.append(replace(column, by_scale=by_scale))
        return projected

    def _unadjusted(self, original: Side, adjusted: Side, project: Projector) -> dict[int, list[SideKernel]]:
        """A curve in a column itself is blurred in its residuals, so it is looked for here."""
        rescaled = tuple(
            k for k in adjusted.varying_positions if adjusted.columns[k] is not original.columns[k]
        )
        by_position = {}
        for column in self._of_columns(replace(original, varying_positions=rescaled), project):
            kernels = [column.by_scale[scale] for scale in _UNADJUSTED_WIDTHS if scale in column.by_scale]
            by_position[column.position] = [replace(kernel, is_unadjusted=True) for kernel in kernels]
        return by_position

    def _changing(self, x: ColumnKernels) -> list[SideKernel]:
        """The trend times functions of one covariate, which finds a link whose signs cancel overall."""
        trend = _trend(x)
        assert isinstance(trend.kernel, FeatureKernel)
        features = trend.kernel.scaled(slice(None))[:, :_FEWER_FEATURES]
        found = []
        for name, rows in self.moderators:
            along = rows - rows.mean(axis=1, keepdims=True)
            along /= along.std(axis=1, keepdims=True).clip(1e-9)
            products = (features[:, :, None] * along.T[:, None]).reshape(len(features), -1).astype(np.float32)
            kernel = FeatureKernel(Basis(products), np.full(products.shape[1], 1 / len(along)))
            found.append(replace(trend, kernel=kernel, moderator=names([name])))
        return found

    def _of_wholes(self, project_x: Projector, project_y: Projector) -> list[MemberWithShare]:
        if not self.wholes:
            return []
        x, y = self.wholes
        plain = merged(
            (x.smooth(a), y.smooth(b), share) for (a, b), share in shares.CONDITIONAL_WHOLE_STAR.items()
        )
        return [(project_x(a, x.side), project_y(b, y.side), share) for a, b, share in plain.listed()]


def _whole_side(side: Side) -> WholeSide:
    return WholeSide(side, _WHOLE_FEATURES if len(side.varying_positions) > 1 else _FEATURES)


def _trend(column: ColumnKernels) -> SideKernel:
    return column.by_scale[column.standing_for(WIDE)[0]]
