"""The evidence at each lag of a test of two series."""

import math
from dataclasses import dataclass

import numpy as np

from hsictest._findings.evidence import Breakdown
from hsictest._typing import Array

# More lags than this, with gaps between them, are given as a count and a range.
_LAGS_LISTED = 8
_MOST_BARS_NAMED = 16


@dataclass(frozen=True)
class LagTests:
    """Each array has an entry for every lag, in rising order."""

    lags: Array
    #: The pairs of times at which both series have a value.
    nobs: Array
    effect_sizes: Array
    pvalues: Array
    strongest: int

    @property
    def searched(self) -> str:
        lags = self.lags.tolist()
        if len(lags) == 1:
            return f"lag {lags[0]}"
        if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
            return f"lags {lags[0]} to {lags[-1]}"
        if len(lags) > _LAGS_LISTED:
            return f"{len(lags)} lags from {lags[0]} to {lags[-1]}"
        return f"lags {', '.join(map(str, lags[:-1]))} and {lags[-1]}"

    def breakdown(self, evidence: Array) -> Breakdown:
        every = math.ceil(len(self.lags) / _MOST_BARS_NAMED)
        strongest = int(np.searchsorted(self.lags, self.strongest))
        labels = [f"lag {lag}" if (k - strongest) % every == 0 else "" for k, lag in enumerate(self.lags)]
        return Breakdown("At which lag?", labels, evidence, strongest)
