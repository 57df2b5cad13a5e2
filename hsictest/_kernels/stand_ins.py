"""The star on whole sides of many rows: which of a `WholeSide`'s kernels stands in for each pair."""

from collections.abc import Iterator
from dataclasses import replace

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels.collection import WeightedPairs
from hsictest._kernels.columns import RARE, ColumnKernels, column_kernels, column_pair_members
from hsictest._kernels.members import MemberWithShare
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import WIDE
from hsictest._typing import Width

# The rows in a group of neighbours, on the side whose pairs of rows are visited.
_VISITED_GROUP = 128
# The other side's groups only bound the set-up.
_OTHER_GROUP = 2_048
# Of the widths too narrow for cosines, so many are used. The rest would find no further rows within reach.
_NARROW_WIDTHS = 3
# Of a side that is taken as one column. Labels get up to twice as many.
_FEATURES_OF_ONE_COLUMN = 64


def stand_in_members(x: WholeSide, y: WholeSide, star: WeightedPairs) -> Iterator[MemberWithShare]:
    scales = {scale for pair in star.pairs for scale in pair if isinstance(scale, float)}
    x_narrow = _narrow_widths(x, scales)
    y_narrow = _narrow_widths(y, scales)
    for (for_x, for_y), weight in zip(star.pairs, star.weights.tolist(), strict=True):
        beside_trend = WIDE in (for_x, for_y)
        # If the width is too narrow for both sides, the one with more columns is visited.
        visits_y = for_y in y_narrow and (for_x not in x_narrow or len(y.margins) > len(x.margins))
        if visits_y:
            on_y, on_x = _local_kernels(y, x, y_narrow[for_y], beside_trend=beside_trend)
        elif for_x in x_narrow:
            on_x, on_y = _local_kernels(x, y, x_narrow[for_x], beside_trend=beside_trend)
        else:
            on_x = x.smooth(for_x)
            on_y = y.smooth(for_y)
        yield on_x, on_y, weight


def as_single_columns(sample: Sample, star: WeightedPairs) -> list[MemberWithShare]:
    """For sides that are labels alone or one number. Each combination of labels counts as one label."""
    x, y = map(_as_one_column, sample.sides)
    return column_pair_members([x], [y], dict(zip(star.pairs, star.weights.tolist(), strict=True))).listed()


def _as_one_column(side: Side) -> ColumnKernels:
    if side.codes is not None:
        combined = Column("", side.codes[side.places].astype(float), is_numeric=False)
        side = replace(side, columns=(combined,), numeric_positions=(), varying_positions=(0,))
    [kernels] = column_kernels(side, _FEATURES_OF_ONE_COLUMN, recipes={})
    by_scale = {scale: replace(own, column=None) for scale, own in kernels.by_scale.items() if scale != RARE}
    return replace(kernels, by_scale=by_scale)


def _narrow_widths(side: WholeSide, scales: set[float]) -> dict[Width, float]:
    """Map each width that the side's cosines cannot resolve to the one that is used in its place."""
    narrow = sorted((scale for scale in scales if not side.resolves(scale)), reverse=True)
    used = narrow[:_NARROW_WIDTHS]
    return {scale: max(scale, used[-1]) for scale in narrow}


def _local_kernels(
    visited: WholeSide, other: WholeSide, scale: float, *, beside_trend: bool
) -> tuple[SideKernel, SideKernel]:
    group_size = _visited_group_size(visited, other, beside_trend=beside_trend)
    on_visited = visited.within_groups(scale, group_size)
    if beside_trend:
        return on_visited, other.trend_as_points()
    return on_visited, other.within_groups(scale, _OTHER_GROUP)


def _visited_group_size(visited: WholeSide, other: WholeSide, *, beside_trend: bool) -> int:
    """Groups cut off more of a kernel the more columns it has, so they grow where that costs least."""
    if len(visited.margins) < 3:
        return _VISITED_GROUP
    if not beside_trend:
        return 2 * _VISITED_GROUP
    if len(visited.margins) > 3 and len(other.margins) == 1:
        return 16 * _VISITED_GROUP
    return 4 * _VISITED_GROUP
