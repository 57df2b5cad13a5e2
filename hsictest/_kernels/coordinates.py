"""The numbers that kernels see of a side: its values, its ranks, or how extreme its ranks are."""

from collections.abc import Hashable

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._data.side import Side
from hsictest._typing import Array


class Coordinates:
    """A side's numeric columns that vary, in its sorted order, centred and divided by `units`."""

    def __init__(self, side: Side, *, ranked: bool) -> None:
        self.side = side
        self.ranked = ranked
        n_columns = len(side.numeric_positions)
        self.numbers = np.empty((len(side.order), n_columns))
        self.units = np.empty(n_columns)
        for k, values in enumerate(side.sorted_numbers()):
            self.numbers[:, k], self.units[k] = _normalised(mid_ranks(values) if ranked else values)

    @property
    def fingerprint(self) -> tuple[Hashable, ...]:
        """Equal for two sides whose sorted rows are the same."""
        codes = None if self.side.codes is None else self.side.codes.tobytes()
        return self.numbers.shape, self.numbers.tobytes(), self.units.tobytes(), codes


def spread_scores(ranks: Array) -> Array:
    """Return squared normal scores, standardised along the last axis."""
    from scipy.special import ndtri

    nobs = ranks.shape[-1]
    # Folding the ranks first gives mirror-image rows exactly the same score.
    folded = np.minimum(ranks, nobs + 1 - ranks)
    scores = ndtri(folded / (nobs + 1)) ** 2
    varies = np.ptp(scores, axis=-1, keepdims=True) > 0
    scale = np.where(varies, scores.std(axis=-1, ddof=1, keepdims=True), np.inf)
    return (scores - scores.mean(axis=-1, keepdims=True)) / scale


def _normalised(values: Array) -> tuple[Array, float]:
    """Centre on a middle value and scale by powers of two, so that no digit is lost and nothing overflows."""
    of_values = _binary_exponent(values)
    shrunk = np.ldexp(values, -of_values)
    middle = len(values) // 2
    centred = shrunk - np.partition(shrunk, middle)[middle]
    of_unit = of_values + _binary_exponent(centred)
    # The unit must itself be a normal float.
    of_unit = min(max(of_unit, -1022), 1023)
    return np.ldexp(centred, of_values - of_unit), 2.0**of_unit


def _binary_exponent(values: Array) -> int:
    _, exponent = np.frexp(np.abs(values).max())
    return int(exponent)
