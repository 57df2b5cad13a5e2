"""A sketch of each simulated column, to notice data that cannot have come from it."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column

#: Evenly spaced quantiles of a numeric column, or the share of each label.
Margin = list[float] | dict[str, float]

_QUANTILES = 500
_FALSE_ALARM = 1e-4
# What the sketch itself may be off by, from its spacing and the finite number of draws behind it.
_SKETCH_ERROR = 0.015


def sketch(draws: Sequence[Column]) -> Margin:
    """Summarise several draws of one column."""
    if draws[0].is_numeric:
        pooled = np.sort(np.concatenate([column.values + column.origin for column in draws]))
        return pooled[((np.arange(_QUANTILES) + 0.5) * len(pooled) / _QUANTILES).astype(int)].tolist()
    counts = Counter(column.levels[int(code)] for column in draws for code in column.values)
    return {label: count / counts.total() for label, count in sorted(counts.items())}


def contradiction(column: Column, margin: Margin, columns_checked: int) -> float | None:
    """Return the gap between the column's distribution and the sketch, if chance cannot explain it."""
    if isinstance(margin, dict):
        seen, margin = _in_one_form(sketch([column])), _in_one_form(margin)
        gap = max(abs(seen.get(label, 0.0) - margin.get(label, 0.0)) for label in {*seen, *margin})
        columns_checked *= len(margin)
    else:
        values, quantiles = np.sort(column.values + column.origin), np.array(margin)
        points = np.concatenate([values, quantiles])
        shares = [np.searchsorted(each, points, side="right") / len(each) for each in (values, quantiles)]
        gap = float(np.abs(shares[0] - shares[1]).max())
    # The Dvoretzky-Kiefer-Wolfowitz bound, which holds for discrete margins too.
    chance = math.sqrt(math.log(2 * columns_checked / _FALSE_ALARM) / (2 * len(column.values)))
    return gap if gap > chance + _SKETCH_ERROR else None


def _in_one_form(shares: Margin) -> dict[str, float]:
    assert isinstance(shares, dict)
    return {unicodedata.normalize("NFC", label): share for label, share in shares.items()}
