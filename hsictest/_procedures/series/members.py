"""The filtered test's members: at each lag, the later series' surprises against the earlier series."""

import itertools
import math
from collections.abc import Iterator, Sequence

from hsictest._kernels import shares
from hsictest._kernels.columns import column_pair_members
from hsictest._kernels.members import Members, Weighted, merged, mixed
from hsictest._kernels.widths import Pair
from hsictest._procedures.series.views import View, Views


def lag_members(x: Views, y: Views, lag: int) -> Members:
    """Neither series may be left without a column that varies."""
    pairings = [(x.surprises, y.surprises, shares.SERIES_INNOVATIONS)]
    # At lag 0, either series may be the earlier one.
    of_values = (1 - shares.SERIES_INNOVATIONS) / (1 if lag else 2)
    if lag >= 0:
        pairings.append((x.values, y.surprises, of_values))
    if lag <= 0:
        pairings.append((x.surprises, y.values, of_values))
    positions = list(itertools.product(x.surprises.columns, y.surprises.columns))
    wholes, columns = list[Weighted](), list[Weighted]()
    for first, second, share in pairings:
        is_mirrored = second.is_raw or (lag < 0 and not first.is_raw)
        star = _oriented(
            shares.SERIES_VALUE_STAR if first.is_raw or second.is_raw else shares.SERIES_INNOVATION_STAR,
            is_mirrored,
        )
        for i, j in positions:
            found = column_pair_members([first.columns[i]], [second.columns[j]], star)
            columns += _delayed(list(found), first, second, lag, share)
        if len(positions) > 1:
            a, b = first.whole(), second.whole()
            star = _oriented(shares.SERIES_WHOLE_STAR, is_mirrored)
            plain = merged((a.smooth(pair[0]), b.smooth(pair[1]), weight) for pair, weight in star.items())
            wholes += _delayed(plain.listed(), first, second, lag, share)
    return mixed((wholes, shares.SERIES_WHOLE_SIDES), (columns, 1 - shares.SERIES_WHOLE_SIDES))


def _oriented(star: dict[Pair, float], is_mirrored: bool) -> dict[Pair, float]:
    return {(b, a) if is_mirrored else (a, b): share for (a, b), share in star.items()}


def _delayed(members: Sequence[Weighted], x: View, y: View, lag: int, share: float) -> Iterator[Weighted]:
    """Rows are numbered by the later series' time, so that one sign serves all terms of one surprise."""
    total = math.fsum(weight for _, _, weight in members)
    for a, b, weight in members:
        yield x.delayed(a, max(lag, 0)), y.delayed(b, max(-lag, 0)), share * weight / total
