"""The filtered test's search: the members of all lags, and the signs that its null flips."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsictest._data.cycles import Cycle
from hsictest._data.timed import TimedSample
from hsictest._kernels.members import Members, blank_members
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.signs import SignFlips
from hsictest._problems.problem import Resampling
from hsictest._procedures.series.members import lag_members
from hsictest._procedures.series.views import Views
from hsictest._regression.deterministic import DeterministicTerms
from hsictest._regression.span import Groups, Span
from hsictest._statistics.signed_sums import SIGN_GROUPS, ResidualTerms, SignedSums
from hsictest._typing import Array

_CAVEAT = (
    "The level of this test is approximate: it rests on how well each series is filtered by its own past."
)
# A block of times that share a sign has this many for each cube root of the times.
_BLOCK = 0.35


@dataclass(frozen=True, eq=False)
class _SharedSpan(Span):
    """What both series have lost alike: the seasons' means, and a share of the rest for other columns."""

    share_kept: float

    @cached_property
    def one_less_leverage(self) -> Array:
        return (self.share_kept * (1 - 1 / self.groups.sizes[self.groups.codes])).clip(0.5)


class Search:
    """Works on the series in an order of their own, so that swapping them changes no number."""

    def __init__(self, timed: TimedSample, lags: list[int], cycles: Sequence[Cycle]) -> None:
        self.timed = timed
        self.cycles = cycles
        self.is_swapped = timed.x.key > timed.y.key
        longest = max(map(abs, lags))
        self.x = Views(timed.x, self._terms_at(timed.x.places), timed.length, longest)
        self.y = Views(timed.y, self._terms_at(timed.y.places), timed.length, longest)
        #: In the order of the families of members.
        self.lags = lags[::-1] if self.is_swapped else lags
        of_lags = [self._members_at(lag) for lag in self.lags]
        self.families = np.repeat(np.arange(len(lags)), [len(each.weights) for each in of_lags])
        weights = np.concatenate([each.weights for each in of_lags]) / len(lags)
        self.members = Members(
            [kernel for each in of_lags for kernel in each.x],
            [kernel for each in of_lags for kernel in each.y],
            weights,
            list(range(len(weights))),
        )

    def resampling(self, members: Members, seed: int) -> Resampling:
        kernels: Any = [pair[::-1] for pair in members.kernels] if self.is_swapped else members.kernels
        rng = generator(seed, Stream.MARGINS)
        statistic = SignedSums(kernels, members.weights, ResidualTerms(self.shared_span, rng, self.blocks))
        return Resampling(statistic, SignFlips(statistic.n_signs, _CAVEAT), statistic.observed[0])

    def members_by_column_pair(self) -> Members:
        of_x, of_y = self.members.column_pairs.T
        # The last key is the main one.
        keys = (of_x, of_y) if self.is_swapped else (of_y, of_x)
        return self.members.take(np.lexsort(keys))

    @cached_property
    def shared_span(self) -> Span:
        terms = self._terms_at(self.timed.observed)
        seasons = np.full(self.timed.length, -1)
        seasons[terms.places] = terms.seasons
        groups = Groups(np.unique(seasons, return_inverse=True)[1])
        # The trend is not counted, as the filters have taken nearly all of it out of any feature.
        share_kept = 1 - (len(terms.required_span.basis) - 1) / len(terms.places)
        return _SharedSpan(groups, np.empty((0, self.timed.length)), share_kept)

    @cached_property
    def blocks(self) -> list[Array]:
        times = np.union1d(self.timed.x.places, self.timed.y.places)
        n_blocks = min(SIGN_GROUPS, len(times), round(len(times) ** (2 / 3) / _BLOCK))
        return np.array_split(times, n_blocks)

    def _terms_at(self, places: Array) -> DeterministicTerms:
        return DeterministicTerms(places, self.cycles, self.timed.given)

    def _members_at(self, lag: int) -> Members:
        if not (self.x.innovations.columns and self.y.innovations.columns):
            return blank_members(self.timed.length)
        if not self.is_swapped:
            return lag_members(self.x, self.y, lag)
        swapped = lag_members(self.y, self.x, -lag)
        return Members(swapped.y, swapped.x, swapped.weights, swapped.positions)
