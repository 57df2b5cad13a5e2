"""A sketch of each simulated column, to notice data that cannot have come from it."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array

#: Evenly spaced quantiles of a numeric column, or the share of each label.
Sketch = list[float] | dict[str, float]

_QUANTILES = 500
# The chance that data from the stated margins get a caution, over all their columns.
_FALSE_ALARM = 1e-4
# What the sketch itself may be off by, from its spacing and the finite number of draws behind it.
_SKETCH_ERROR = 0.015


def sketch(draws: Sequence[Column]) -> Sketch:
    """Summarise several draws of one column."""
    return _quantiles(draws) if draws[0].is_numeric else _label_shares(draws)


def contradiction(column: Column, stated: Sketch, columns_checked: int) -> float | None:
    """Return the gap between the column's distribution and the sketch, if chance cannot explain it."""
    if isinstance(stated, dict):
        expected = _in_one_form(stated)
        seen = _in_one_form(_label_shares([column]))
        gap = max(abs(seen.get(label, 0.0) - expected.get(label, 0.0)) for label in {*seen, *expected})
        n_comparisons = columns_checked * len(expected)
    else:
        gap = _kolmogorov_distance(np.sort(column.values + column.origin), np.array(stated))
        n_comparisons = columns_checked
    # The Dvoretzky-Kiefer-Wolfowitz bound, which holds for discrete margins too.
    by_chance = math.sqrt(math.log(2 * n_comparisons / _FALSE_ALARM) / (2 * len(column.values)))
    return gap if gap > by_chance + _SKETCH_ERROR else None


def _quantiles(draws: Sequence[Column]) -> list[float]:
    pooled = np.sort(np.concatenate([column.values + column.origin for column in draws]))
    positions = (np.arange(_QUANTILES) + 0.5) * len(pooled) / _QUANTILES
    return pooled[positions.astype(int)].tolist()


def _label_shares(draws: Sequence[Column]) -> dict[str, float]:
    counts = Counter(column.levels[int(code)] for column in draws for code in column.values)
    total = counts.total()
    return {label: count / total for label, count in sorted(counts.items())}


def _kolmogorov_distance(first: Array, second: Array) -> float:
    """Both samples must be sorted."""
    points = np.concatenate([first, second])
    first_cdf = np.searchsorted(first, points, side="right") / len(first)
    second_cdf = np.searchsorted(second, points, side="right") / len(second)
    return float(np.abs(first_cdf - second_cdf).max())


def _in_one_form(shares: dict[str, float]) -> dict[str, float]:
    return {unicodedata.normalize("NFC", label): share for label, share in shares.items()}
