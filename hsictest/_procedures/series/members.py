"""The filtered test's members: at each lag, the later series' surprises against the earlier series."""

import itertools
import math
from collections.abc import Iterator, Sequence

from hsictest._kernels.collection import SPREAD, WIDE, Pair
from hsictest._kernels.columns import column_pair_members
from hsictest._kernels.members import Members, Weighted, merged, mixed
from hsictest._procedures.series.views import View, Views

# Each star gives the scale of the earlier series first.
_OF_SURPRISES: dict[Pair, float] = {
    (WIDE, WIDE): 0.75, (SPREAD, SPREAD): 0.07, (SPREAD, WIDE): 0.03, (WIDE, SPREAD): 0.03,
    (0.5, 0.5): 0.04, (0.25, 0.25): 0.05, (0.125, 0.125): 0.03,
}  # fmt: skip
_OF_VALUES: dict[Pair, float] = {
    (WIDE, WIDE): 0.25, (SPREAD, WIDE): 0.2, (0.5, WIDE): 0.1, (0.25, WIDE): 0.1, (0.125, WIDE): 0.08,
    (WIDE, SPREAD): 0.1, (SPREAD, SPREAD): 0.11, (0.25, 0.25): 0.06,
}  # fmt: skip
# With several columns, the share of the sides as wholes, and their star.
_WHOLE_SHARE = 0.4
_OF_WHOLES: dict[Pair, float] = {(WIDE, WIDE): 0.5, (0.5, WIDE): 0.2, (0.5, 0.5): 0.2, (SPREAD, SPREAD): 0.1}


def lag_members(x: Views, y: Views, lag: int) -> Members:
    """Neither series may be left without a column that varies."""
    pairings = [(x.surprises, y.surprises, 0.5)]
    pairings += [(x.values, y.surprises, 0.5 if lag else 0.25)] * (lag >= 0)
    pairings += [(x.surprises, y.values, 0.5 if lag else 0.25)] * (lag <= 0)
    positions = list(itertools.product(x.surprises.columns, y.surprises.columns))
    wholes, columns = list[Weighted](), list[Weighted]()
    for first, second, share in pairings:
        is_mirrored = second.is_raw or (lag < 0 and not first.is_raw)
        star = _oriented(_OF_VALUES if first.is_raw or second.is_raw else _OF_SURPRISES, is_mirrored)
        for i, j in positions:
            found = column_pair_members([first.columns[i]], [second.columns[j]], star)
            columns += _delayed(list(found), first, second, lag, share)
        if len(positions) > 1:
            a, b = first.whole(), second.whole()
            star = _oriented(_OF_WHOLES, is_mirrored)
            plain = merged((a.smooth(pair[0]), b.smooth(pair[1]), weight) for pair, weight in star.items())
            wholes += _delayed(plain.listed(), first, second, lag, share)
    return mixed((wholes, _WHOLE_SHARE), (columns, 1 - _WHOLE_SHARE))


def _oriented(star: dict[Pair, float], is_mirrored: bool) -> dict[Pair, float]:
    return {(b, a) if is_mirrored else (a, b): share for (a, b), share in star.items()}


def _delayed(members: Sequence[Weighted], x: View, y: View, lag: int, share: float) -> Iterator[Weighted]:
    """Rows are numbered by the later series' time, so that one sign serves all terms of one surprise."""
    total = math.fsum(weight for _, _, weight in members)
    for a, b, weight in members:
        yield x.delayed(a, max(lag, 0)), y.delayed(b, max(-lag, 0)), share * weight / total
