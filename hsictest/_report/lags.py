"""The evidence at each lag of a test of two series: the table, and its gist in words."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hsictest._data.cycles import Cycle
from hsictest._inference.adjustment import adjusted
from hsictest._report.naming import listed, names
from hsictest._typing import Array

_LAGS_LISTED = 8
_ADJECTIVES = {"day": "daily", "week": "weekly", "year": "yearly"}


@dataclass(frozen=True)
class Filters:
    """What both series lost, besides a trend and what their own past predicts."""

    #: Each in words.
    cycles: tuple[str, ...] = ()
    given: tuple[Hashable, ...] = ()
    #: The times left out: those that a given column marks as events, and those that look filled in.
    n_events: int = 0
    n_filled: int = 0

    @classmethod
    def of(
        cls, cycles: Sequence[Cycle], step: str, given: tuple[Hashable, ...], n_events: int, n_filled: int
    ) -> Filters:
        return cls(tuple(cycle_in_words(cycle, step) for cycle in cycles), given, n_events, n_filled)

    @property
    def in_brief(self) -> str:
        taken_out = f"{listed(self.cycles)} taken out" if self.cycles else "no cycle taken out"
        given = [f"given {names(self.given)}"] if self.given else []
        return ", ".join([taken_out, *given, *self._left_out])

    @property
    def in_full(self) -> str:
        given = [f"the effects of {names(self.given)}"] if self.given else []
        taken_out = listed(["each series' own past", "a trend", *self.cycles, *given])
        return "; ".join([taken_out if self.cycles else f"{taken_out}, but no seasons", *self._left_out])

    @property
    def _left_out(self) -> list[str]:
        counts = {"of events": self.n_events, "with filled-in values": self.n_filled}
        return [f"{count:,} time(s) {kind} left out" for kind, count in counts.items() if count]


def cycle_in_words(cycle: Cycle, step: str) -> str:
    found = " (found in the data)" if cycle.is_found else ""
    if cycle.name and (step == "step" or cycle.seasons is None):
        return f"a {_ADJECTIVES[cycle.name]} cycle{found}"
    return f"a cycle of {cycle.steps:g} {step}s{found}"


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
    #: What one step is called.
    step: str
    #: None if the series were tested as they are.
    filters: Filters | None

    @property
    def searched(self) -> str:
        lags = self.lags.tolist()
        if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
            return f"lags {lags[0]} to {lags[-1]}"
        if len(lags) > _LAGS_LISTED:
            return f"{len(lags)} lags from {lags[0]} to {lags[-1]}"
        return f"lag {lags[0]}" if len(lags) == 1 else f"lags {', '.join(map(str, lags[:-1]))} and {lags[-1]}"

    @property
    def is_filtered(self) -> bool:
        return self.filters is not None

    @property
    def cycles_in_words(self) -> str:
        return (self.filters or Filters()).in_brief

    @property
    def filtered_out(self) -> str:
        return (self.filters or Filters()).in_full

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
