"""The collection of the default test, which the screen shares."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels import shares
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._kernels.columns import column_kernels, column_pair_members
from hsictest._kernels.members import Members, Weighted, make_members, mixed
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import WIDE, Pair
from hsictest._limits import MAX_COLUMN_PAIRS

# On whole sides, a width this narrow keeps only part of its share if so few pairs of rows are within reach.
_NARROW, _FEW_WITHIN_REACH, _PART_KEPT = 1 / 16, 3.0, 0.2
# Products of features: for each row, or if that is more, in a whole resample.
_PRODUCTS_A_ROW, _PRODUCTS_A_RESAMPLE = 2**13, 2e7
# Up to this many rows, and where few rows differ, exact kernels are about as quick as their stand-ins.
_EXACT_ROWS, _EXACT_DISTINCT, _COUNTED_PRODUCTS_A_ROW = 500, 512, 1_000
# The groups of neighbours whose pairs of rows are visited; the other side's only bound the set-up.
_VISITED_GROUP, _OTHER_GROUP = 128, 2_048
# Of the widths too narrow for cosines, the rest would find no further rows within reach.
_NARROW_WIDTHS = 3


def default_members(sample: Sample) -> Members:
    star = choose("star", None, sample.nobs, 1, 1)
    if sample.x.is_matrix or sample.y.is_matrix:
        return make_members(sample, star, ranked=True)
    n_pairs = len(sample.x.varying_positions) * len(sample.y.varying_positions)
    if n_pairs < 2:
        exact = make_members(sample, star, ranked=True)
        has_labels = n_pairs and (sample.x.codes is not None or sample.y.codes is not None)
        rare = (
            [each for each in _of_columns(sample) if each[0].is_rare or each[1].is_rare] if has_labels else []
        )
        return (
            mixed((exact.listed(), 1 - shares.DEFAULT_RARE_LABELS), (rare, shares.DEFAULT_RARE_LABELS))
            if rare
            else exact
        )
    star = replace(star, weights=star.weights * [_part_kept(sample, pair) for pair in star.pairs])
    if _exact_is_quick(sample, n_pairs):
        x, y = WholeSide(sample.x, 0), WholeSide(sample.y, 0)
        whole = make_members(sample, star, ranked=True).listed()
    else:
        x, y = (
            WholeSide(sample.x, _basis_size(sample.x, sample.y)),
            WholeSide(sample.y, _basis_size(sample.y, sample.x)),
        )
        whole = list(_stand_ins(x, y, star))
    columns = list(_of_columns(sample)) if n_pairs <= MAX_COLUMN_PAIRS else []
    return mixed(
        ([(x.smooth(WIDE), y.smooth(WIDE), 1.0)], shares.DEFAULT_TREND),
        (whole, shares.DEFAULT_WHOLE_SIDES),
        (columns, shares.DEFAULT_COLUMNS),
    )


def default_description(members: Members) -> str:
    looks_at = {
        "labels": any(each.is_rare for each in (*members.x, *members.y)),
        "columns": members.has_columns,
    }
    further = (
        " on sides and pairs of columns" if looks_at["columns"] else " and rare labels" * looks_at["labels"]
    )
    return f"star bandwidths{further}, pooled correction"


def _part_kept(sample: Sample, pair: Pair) -> float:
    within_reach, is_narrow = sample.nobs**2 / 2, False
    for side, scale in zip((sample.x, sample.y), pair, strict=True):
        if (columns := len(side.numeric_positions)) and isinstance(scale, float):
            # The mean square of the kernel on independent normal columns.
            within_reach *= (1 + 4 / (scale**2 * columns)) ** (-columns / 2)
            is_narrow = is_narrow or scale <= _NARROW
    return _PART_KEPT if is_narrow and within_reach < _FEW_WITHIN_REACH else 1.0


def _of_columns(sample: Sample) -> Iterator[Weighted]:
    """The star on every pair of single columns."""
    n_pairs = len(sample.x.varying_positions) * len(sample.y.varying_positions)
    allowed = max(_PRODUCTS_A_ROW, _PRODUCTS_A_RESAMPLE / sample.nobs)
    fitting = (size for size in (16, 8) if n_pairs * size**2 <= allowed)
    size = 32 if n_pairs * 32**2 <= _PRODUCTS_A_ROW else next(fitting, 4)
    recipes: dict[Hashable, Any] = {}
    x, y = (column_kernels(side, size, recipes) for side in (sample.x, sample.y))
    return column_pair_members(x, y, shares.DEFAULT_COLUMN_STAR)


def _exact_is_quick(sample: Sample, n_pairs: int) -> bool:
    sides = sample.x, sample.y
    # On very many columns the stand-ins are the slower, on many more rows too.
    if sample.nobs <= max(_EXACT_ROWS, min(n_pairs / 10, 40 * _EXACT_ROWS)):
        return True
    if all(not side.numeric_positions or len(side.varying_positions) == 1 for side in sides):
        return True
    x, y = (round(float((1 / side.multiplicities).sum())) for side in sides)
    return max(x, y) <= _EXACT_DISTINCT and x * y * (x + y) <= _COUNTED_PRODUCTS_A_ROW * sample.nobs


def _basis_size(side: Side, other: Side) -> int:
    """Share out `_PRODUCTS_A_ROW`; one column needs few features."""
    if len(side.varying_positions) == 1:
        return 32
    return _PRODUCTS_A_ROW // 32 if len(other.varying_positions) == 1 else 96


def _stand_ins(x: WholeSide, y: WholeSide, star: WeightedPairs) -> Iterator[Weighted]:
    scales = sorted(
        {scale for pair in star.pairs for scale in pair if isinstance(scale, float)}, reverse=True
    )
    too_narrow = [[scale for scale in scales if not side.resolves(scale)] for side in (x, y)]
    for pair, weight in zip(star.pairs, star.weights.tolist(), strict=True):
        narrow = [k for k in (0, 1) if pair[k] in too_narrow[k]]
        if not narrow:
            yield x.smooth(pair[0]), y.smooth(pair[1]), weight
            continue
        held = max(narrow, key=lambda k: len((x, y)[k].margins))
        visited, other = (x, y)[held], (y, x)[held]
        scale = next(each for each in reversed(too_narrow[held][:_NARROW_WIDTHS]) if each >= pair[held])  # type: ignore[operator]
        on_held = visited.within_groups(scale, _visited_group(visited, other, beside_trend=WIDE in pair))
        on_other = other.trend_as_points() if WIDE in pair else other.within_groups(scale, _OTHER_GROUP)
        yield (on_other, on_held, weight) if held else (on_held, on_other, weight)


def _visited_group(visited: WholeSide, other: WholeSide, *, beside_trend: bool) -> int:
    """Groups cut off more of a kernel the more columns it has, so they grow where that costs least."""
    if len(visited.margins) < 3:
        return _VISITED_GROUP
    if not beside_trend:
        return 2 * _VISITED_GROUP
    return _VISITED_GROUP * (16 if len(visited.margins) > 3 and len(other.margins) == 1 else 4)
