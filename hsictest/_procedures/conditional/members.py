"""The collection of the conditional test. Every kernel is one of features, projected off the covariates."""

import itertools
import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels import shares
from hsictest._kernels.columns import ColumnKernels, column_kernels, column_pair_members
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.members import Members, SideKernel, Weighted, blank_members, merged, mixed
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import WIDE
from hsictest._naming import names
from hsictest._regression.covariates import Covariates
from hsictest._regression.projection import Projector, table_features
from hsictest._typing import Array

_UNADJUSTED_WIDTHS = 0.5, 0.25, 0.125
_MOST_MODERATORS = 8
# Features of a column, among few and among many pairs of columns; and of a whole side.
_FEATURES, _FEW_PAIRS, _FEWER_FEATURES, _WHOLE_FEATURES = 16, 32, 8, 48


class ConditionalMembers:
    """`adjusted` holds the columns of `original`, shifted and rescaled where that can be done."""

    def __init__(self, original: Sample, adjusted: Sample, covariates: Covariates) -> None:
        self.originals, self.sides = (original.x, original.y), (adjusted.x, adjusted.y)
        self.n_pairs = math.prod(len(side.varying_positions) for side in self.sides)
        self.size = _FEATURES if self.n_pairs <= _FEW_PAIRS else _FEWER_FEATURES
        self.wholes = [WholeSide(side, self._whole_size(side)) for side in self.sides if self.n_pairs > 1]
        self.moderators = covariates.moderators[:_MOST_MODERATORS]
        self.recipes: dict[Hashable, Any] = {}

    def joint_features(self) -> Iterator[Array]:
        """Yield the features of each side with several columns: how those go together may vary too."""
        for whole in self.wholes:
            if len(whole.margins) > 1:
                yield table_features(whole.smooth(WIDE), whole.side)

    def members(self, *projectors: Projector) -> Members:
        """Pass a projector for each side."""
        if not self.n_pairs:
            return blank_members(len(self.sides[0].order))
        of_x, of_y = map(self._of_columns, self.sides, projectors)
        raw_x, raw_y = map(self._unadjusted, self.originals, self.sides, projectors)
        changing, columns = {x.position: self._changing(x) for x in of_x}, list[Weighted]()
        for x, y in itertools.product(of_x, of_y):
            unadjusted = [(each, _trend(y), 1.0) for each in raw_x.get(x.position, [])]
            unadjusted += [(_trend(x), each, 1.0) for each in raw_y.get(y.position, [])]
            found = mixed(
                (list(column_pair_members([x], [y], shares.CONDITIONAL_STAR)), shares.CONDITIONAL_ADJUSTED),
                (unadjusted, shares.CONDITIONAL_UNADJUSTED),
                ([(each, _trend(y), 1.0) for each in changing[x.position]], shares.CONDITIONAL_CHANGING),
            )
            columns += found.listed()
        return mixed(
            (self._of_wholes(*projectors), shares.CONDITIONAL_WHOLE_SIDES),
            (columns, 1 - shares.CONDITIONAL_WHOLE_SIDES),
        )

    def _whole_size(self, side: Side) -> int:
        return _WHOLE_FEATURES if len(side.varying_positions) > 1 else _FEATURES

    def _of_columns(self, side: Side, project: Projector) -> list[ColumnKernels]:
        return [
            replace(each, by_scale={scale: project(kernel, side) for scale, kernel in each.by_scale.items()})
            for each in column_kernels(side, self.size, self.recipes)
        ]

    def _unadjusted(self, original: Side, adjusted: Side, project: Projector) -> dict[int, list[SideKernel]]:
        """A curve in a column itself is blurred in its residuals, so it is looked for here."""
        rescaled = tuple(
            k for k in adjusted.varying_positions if adjusted.columns[k] is not original.columns[k]
        )
        return {
            each.position: [
                replace(each.by_scale[scale], is_unadjusted=True)
                for scale in _UNADJUSTED_WIDTHS
                if scale in each.by_scale
            ]
            for each in self._of_columns(replace(original, varying_positions=rescaled), project)
        }

    def _changing(self, x: ColumnKernels) -> list[SideKernel]:
        """The trend times functions of one covariate, which finds a link whose signs cancel overall."""
        trend, found = _trend(x), []
        assert isinstance(trend.kernel, FeatureKernel)
        features = trend.kernel.scaled(slice(None))[:, :_FEWER_FEATURES]
        for name, rows in self.moderators:
            along = rows - rows.mean(axis=1, keepdims=True)
            along /= along.std(axis=1, keepdims=True).clip(1e-9)
            products = (features[:, :, None] * along.T[:, None]).reshape(len(features), -1).astype(np.float32)
            kernel = FeatureKernel(Basis(products), np.full(products.shape[1], 1 / len(along)))
            found.append(replace(trend, kernel=kernel, moderator=names([name])))
        return found

    def _of_wholes(self, for_x: Projector, for_y: Projector) -> list[Weighted]:
        if not self.wholes:
            return []
        x, y = self.wholes
        plain = merged(
            (x.smooth(a), y.smooth(b), share) for (a, b), share in shares.CONDITIONAL_WHOLE_STAR.items()
        )
        return [(for_x(a, x.side), for_y(b, y.side), share) for a, b, share in plain.listed()]


def _trend(column: ColumnKernels) -> SideKernel:
    return column.by_scale[column.standing_for(WIDE)[0]]
