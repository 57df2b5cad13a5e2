"""The collection of the default test, which the screen shares."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels import shares
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._kernels.columns import column_kernels, column_pair_members
from hsictest._kernels.directions import direction_members
from hsictest._kernels.members import Members, MemberWithShare, make_members, mixed
from hsictest._kernels.stand_ins import as_single_columns, stand_in_members
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import WIDE, Pair
from hsictest._limits import MAX_COLUMN_PAIRS

# The budget for products of features: for each row, or if that is more, in a whole resample.
_PRODUCTS_A_ROW = 2**13
_PRODUCTS_A_RESAMPLE = 2e7
# One column needs no more features than this.
_FEATURES_OF_A_COLUMN = 32
# Where both sides have several columns; its square is about the budget for a row.
_FEATURES_OF_A_SIDE = 96

# Up to this many rows, exact kernels are about as quick as their stand-ins.
_EXACT_ROWS = 500
# On very many columns the stand-ins are the slower, up to this many rows.
_EXACT_ROWS_OF_MANY_COLUMNS = 20_000
# Exact kernels are also quick on a table of counts: up to this many distinct rows a side,
_EXACT_DISTINCT_ROWS = 512
# and this much work on the table for each row of the data.
_COUNTED_PRODUCTS_A_ROW = 1_000


def default_members(sample: Sample) -> Members:
    if sample.has_matrix:
        return make_members(sample, _star(sample), ranked=True)
    if sample.n_column_pairs < 2:
        return _for_one_column_a_side(sample, _star(sample))
    if not _exact_is_quick(sample):
        return default_stand_ins(sample)
    exact = make_members(sample, _star_on_whole_sides(sample), ranked=True)
    return _for_several_columns(
        sample, WholeSide(sample.x, size=0), WholeSide(sample.y, size=0), exact.listed()
    )


def default_stand_ins(sample: Sample) -> Members:
    """Return those for several columns, with no kernel that is exact on a whole side."""
    star = _star_on_whole_sides(sample)
    if _is_labels_or_one_column(sample.x) and _is_labels_or_one_column(sample.y):
        x = WholeSide(sample.x, size=0)
        y = WholeSide(sample.y, size=0)
        on_whole_sides = as_single_columns(sample, star)
    else:
        x = WholeSide(sample.x, size=_features_of_side(sample.x, other=sample.y))
        y = WholeSide(sample.y, size=_features_of_side(sample.y, other=sample.x))
        on_whole_sides = list(stand_in_members(x, y, star))
    return _for_several_columns(sample, x, y, on_whole_sides)


def has_very_many_columns(sample: Sample) -> bool:
    """Whether the stand-ins would be slower than exact kernels."""
    return sample.nobs <= min(sample.n_column_pairs / 10, _EXACT_ROWS_OF_MANY_COLUMNS)


def default_description(members: Members) -> str:
    if members.has_directions:
        further = " on sides, directions and pairs of columns" if members.has_columns else " and directions"
    elif members.has_columns:
        further = " on sides and pairs of columns"
    elif any(each.is_rare for each in (*members.x, *members.y)):
        further = " and rare labels"
    else:
        further = ""
    return f"star bandwidths{further}, pooled correction"


def _for_one_column_a_side(sample: Sample, star: WeightedPairs) -> Members:
    exact = make_members(sample, star, ranked=True)
    has_labels = sample.x.codes is not None or sample.y.codes is not None
    if not has_labels or sample.n_column_pairs == 0:
        return exact
    rare = [(x, y, share) for x, y, share in _on_column_pairs(sample).listed() if x.is_rare or y.is_rare]
    if not rare:
        return exact
    return mixed((exact.listed(), 1 - shares.DEFAULT_RARE_LABELS), (rare, shares.DEFAULT_RARE_LABELS))


def _star(sample: Sample) -> WeightedPairs:
    return choose("star", weights=None, nobs=sample.nobs, p=1, q=1)


def _star_on_whole_sides(sample: Sample) -> WeightedPairs:
    star = _star(sample)
    return replace(star, weights=star.weights * [_part_kept(sample, pair) for pair in star.pairs])


def _for_several_columns(
    sample: Sample, x: WholeSide, y: WholeSide, on_whole_sides: list[MemberWithShare]
) -> Members:
    on_columns = None
    if sample.n_column_pairs <= MAX_COLUMN_PAIRS:
        on_columns = _on_column_pairs(sample), shares.DEFAULT_COLUMNS
    trend = (x.smooth(WIDE), y.smooth(WIDE), 1.0)
    on_directions = direction_members(x, y)
    return mixed(
        ([trend], shares.DEFAULT_TREND + (shares.DEFAULT_TREND_BESIDE_DIRECTIONS if on_directions else 0.0)),
        (on_whole_sides, shares.DEFAULT_WHOLE_SIDES),
        (on_directions, math.fsum(share for _, _, share in on_directions)),
        apart=on_columns,
    )


def _on_column_pairs(sample: Sample) -> Members:
    """The star on every pair of single columns."""
    size = _features_of_column(sample)
    recipes: dict[Hashable, Any] = {}
    of_x = column_kernels(sample.x, size, recipes)
    of_y = column_kernels(sample.y, size, recipes)
    return column_pair_members(of_x, of_y, shares.DEFAULT_COLUMN_STAR)


def _part_kept(sample: Sample, pair: Pair) -> float:
    """Return the part of its share that a pair of widths keeps on the whole sides."""
    row_pairs_within_reach = sample.nobs**2 / 2
    is_narrow = False
    for side, scale in zip((sample.x, sample.y), pair, strict=True):
        n_columns = len(side.numeric_positions)
        if n_columns and isinstance(scale, float):
            # The mean square of the kernel on independent normal columns.
            row_pairs_within_reach *= (1 + 4 / (scale**2 * n_columns)) ** (-n_columns / 2)
            is_narrow = is_narrow or scale <= shares.DEFAULT_NARROW_WIDTH
    if is_narrow and row_pairs_within_reach < shares.DEFAULT_FEW_WITHIN_REACH:
        return shares.DEFAULT_NARROW_PART_KEPT
    return 1.0


def _exact_is_quick(sample: Sample) -> bool:
    if sample.nobs <= _EXACT_ROWS or has_very_many_columns(sample):
        return True
    if _is_labels_or_one_column(sample.x) and _is_labels_or_one_column(sample.y):
        return True
    x_distinct = _n_distinct_rows(sample.x)
    y_distinct = _n_distinct_rows(sample.y)
    if max(x_distinct, y_distinct) > _EXACT_DISTINCT_ROWS:
        return False
    products = x_distinct * y_distinct * (x_distinct + y_distinct)
    return products <= _COUNTED_PRODUCTS_A_ROW * sample.nobs


def _is_labels_or_one_column(side: Side) -> bool:
    return not side.numeric_positions or len(side.varying_positions) == 1


def _n_distinct_rows(side: Side) -> int:
    return round(float((1 / side.multiplicities).sum()))


def _features_of_column(sample: Sample) -> int:
    """Return the most features that each single column can have within the budget."""
    n_pairs = sample.n_column_pairs
    if n_pairs * _FEATURES_OF_A_COLUMN**2 <= _PRODUCTS_A_ROW:
        return _FEATURES_OF_A_COLUMN
    budget = max(_PRODUCTS_A_ROW, _PRODUCTS_A_RESAMPLE / sample.nobs)
    for size in (16, 8):
        if n_pairs * size**2 <= budget:
            return size
    return 4


def _features_of_side(side: Side, *, other: Side) -> int:
    """Share out the budget for a row between the two whole sides."""
    if len(side.varying_positions) == 1:
        return _FEATURES_OF_A_COLUMN
    if len(other.varying_positions) == 1:
        return _PRODUCTS_A_ROW // _FEATURES_OF_A_COLUMN
    return _FEATURES_OF_A_SIDE
