"""The evidence at each lag of a test of two series: the table, and its gist in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hsictest._inference.adjustment import adjusted
from hsictest._typing import Array

_LAGS_LISTED = 8


@dataclass(frozen=True)
class LagTests:
    """Each array has an entry for every lag, in rising order."""

    lags: Array
    #: The pairs of times at which both series have a value.
    nobs: Array
    effect_sizes: Array
    pvalues: Array
    #: The strongest member's statistic over its critical value.
    evidence: Array
    strongest: int
    #: What one step is called, and the steps in the cycle whose means were taken out.
    step: str
    period: int
    is_filtered: bool

    @property
    def searched(self) -> str:
        lags = self.lags.tolist()
        if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
            return f"lags {lags[0]} to {lags[-1]}"
        if len(lags) > _LAGS_LISTED:
            return f"{len(lags)} lags from {lags[0]} to {lags[-1]}"
        return f"lag {lags[0]}" if len(lags) == 1 else f"lags {', '.join(map(str, lags[:-1]))} and {lags[-1]}"

    @property
    def cycles_in_words(self) -> str:
        return f"{self._cycles} taken out" if self.period > 1 else "no cycle taken out"

    @property
    def filtered_out(self) -> str:
        if self.period == 1:
            return "each series' own past and a trend, but no seasons"
        return f"each series' own past, a trend and {self._cycles}"

    @property
    def _cycles(self) -> str:
        return f"a cycle of {self.period} {self.step}s"

    def in_words(self, x: str, y: str) -> str:
        """Name the strongest lag, and which series leads there."""
        lag = self.strongest
        if not lag:
            return "lag 0, where neither series leads"
        first, second = (x, y) if lag > 0 else (y, x)
        return f"lag {lag}, where {first} leads {second} by {abs(lag)} {self.step}{'s' * (abs(lag) > 1)}"

    def frame(self, sides: Sequence[str], alpha: float) -> pd.DataFrame:
        pvalues = adjusted(self.pvalues, "holm", alpha)
        return pd.DataFrame({
            "lag": self.lags, "leads": [("neither", *sides)[np.sign(lag)] for lag in self.lags],
            "nobs": self.nobs, "effect_size": self.effect_sizes, "pvalue": self.pvalues,
            "pvalue_adjusted": pvalues, "reject": pvalues <= alpha,
        })  # fmt: skip
