"""The filtered test's members: at each lag, the later series' innovations against the earlier series."""

import itertools
import math
from collections.abc import Iterator, Sequence

from hsictest._kernels import shares
from hsictest._kernels.columns import column_pair_members
from hsictest._kernels.members import Members, MemberWithShare, merged, mixed
from hsictest._kernels.widths import Pair
from hsictest._procedures.series.views import View, Views


def lag_members(x: Views, y: Views, lag: int) -> Members:
    """Neither series may be left without a column that varies."""
    positions = list(itertools.product(x.innovations.columns, y.innovations.columns))
    wholes: list[MemberWithShare] = []
    columns: list[MemberWithShare] = []
    for x_view, y_view, share in _views_compared(x, y, lag):
        # The stars are written for an x that is the earlier series.
        is_mirrored = y_view.is_raw or (lag < 0 and not x_view.is_raw)
        has_values = x_view.is_raw or y_view.is_raw
        star = _oriented(
            shares.SERIES_VALUE_STAR if has_values else shares.SERIES_INNOVATION_STAR, is_mirrored
        )
        for i, j in positions:
            of_pair = column_pair_members([x_view.columns[i]], [y_view.columns[j]], star).listed()
            columns += _delayed(of_pair, x_view, y_view, lag, share)
        if len(positions) > 1:
            of_wholes = _of_wholes(x_view, y_view, _oriented(shares.SERIES_WHOLE_STAR, is_mirrored))
            wholes += _delayed(of_wholes, x_view, y_view, lag, share)
    return mixed((wholes, shares.SERIES_WHOLE_SIDES), (columns, 1 - shares.SERIES_WHOLE_SIDES))


def _views_compared(x: Views, y: Views, lag: int) -> Iterator[tuple[View, View, float]]:
    """Yield each view of x and of y that are tested against each other, and their share of the level."""
    yield x.innovations, y.innovations, shares.SERIES_INNOVATIONS
    share = 1 - shares.SERIES_INNOVATIONS
    if lag == 0:
        # Either series may be the earlier one.
        share /= 2
    if lag >= 0:
        yield x.values, y.innovations, share
    if lag <= 0:
        yield x.innovations, y.values, share


def _of_wholes(x: View, y: View, star: dict[Pair, float]) -> list[MemberWithShare]:
    return merged((x.whole.smooth(a), y.whole.smooth(b), share) for (a, b), share in star.items()).listed()


def _oriented(star: dict[Pair, float], is_mirrored: bool) -> dict[Pair, float]:
    return {(b, a): share for (a, b), share in star.items()} if is_mirrored else star


def _delayed(
    members: Sequence[MemberWithShare], x: View, y: View, lag: int, share: float
) -> Iterator[MemberWithShare]:
    """Rows are numbered by the later series' time, so that one sign serves all terms of one innovation."""
    total = math.fsum(weight for _, _, weight in members)
    for a, b, weight in members:
        yield x.delayed(a, max(lag, 0)), y.delayed(b, max(-lag, 0)), share * weight / total
