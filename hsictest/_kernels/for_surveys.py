"""The members for a survey: features of the population's ranks, which the weights estimate."""

from collections.abc import Hashable
from typing import Any

from hsictest._data.sample import Sample
from hsictest._kernels import shares
from hsictest._kernels.columns import column_kernels, column_pair_members
from hsictest._kernels.members import Members, MemberWithShare, merged, mixed
from hsictest._kernels.whole_sides import WholeSide

# The features of a column, among up to so many pairs of columns; among more; and of a whole side.
_FEATURES = 16
_FEW_PAIRS = 32
_FEWER_FEATURES = 8
_WHOLE_FEATURES = 48


def survey_members(sample: Sample) -> Members:
    size = _FEATURES if sample.n_column_pairs <= _FEW_PAIRS else _FEWER_FEATURES
    recipes: dict[Hashable, Any] = {}
    of_x = column_kernels(sample.x, size, recipes)
    of_y = column_kernels(sample.y, size, recipes)
    of_columns = column_pair_members(of_x, of_y, shares.SURVEY_STAR).listed()
    return mixed(
        (_of_wholes(sample), shares.CONDITIONAL_WHOLE_SIDES),
        (of_columns, 1 - shares.CONDITIONAL_WHOLE_SIDES),
    )


def _of_wholes(sample: Sample) -> list[MemberWithShare]:
    if sample.n_column_pairs == 1:
        return []
    x, y = (
        WholeSide(side, _WHOLE_FEATURES if len(side.varying_positions) > 1 else _FEATURES)
        for side in sample.sides
    )
    star = shares.CONDITIONAL_WHOLE_STAR
    return merged((x.smooth(a), y.smooth(b), share) for (a, b), share in star.items()).listed()
