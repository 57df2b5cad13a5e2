"""Ask whether what the filters left in two series could explain a rejection without any link.

A link ties one series to the other at a few lags only. A shared cycle also ties them a whole cycle apart, and
shared memory at many shifts. So the match that the test found is looked for again with one series shifted.
A second peak in that cross-correlation is called an echo.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from hsictest._data.cycles import Cycle, implied_cycles
from hsictest._data.timed import TimedSample
from hsictest._diagnostics.holidays import drifting_holidays
from hsictest._regression.seasons import lagged_products
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

# The chance that a check fires on two series that the filters have made white.
_CHANCE = 0.005
# The chance that the search for an echo does so at the length of a known cycle.
_CHANCE_WHERE_EXPECTED = 0.02
# A link may itself be spread over so many lags to either side.
_NEAREST_SHIFT = 3
# An echo must reach this share of the match, for the same number of pairs.
_LEAST_ECHO = 0.25
# A few extreme dates carry the evidence if they hold this share of it;
_SHARE_IN_ANY_CASE = 0.5
# or this, if it is not significant without them;
_SHARE_IF_DECISIVE = 0.25
# or this, if it echoes as recurring events do.
_SHARE_IF_RECURRING = 0.1
_FEWEST_DATES = 3
_DATES_NAMED = 6
# Undated steps may be days, whose holidays come back after one of these.
_DAYS_A_YEAR = (364, 365, 366)


@dataclass(frozen=True)
class StrongestMember:
    """Its features of both series, with a row for each time of the later one."""

    x: Array
    y: Array
    #: By how much the squared norm of xᵀy could shrink and still be significant.
    margin: float
    #: The times at which both series have an outlier.
    both_extreme: Array
    #: The null already allows for this factor on the variance, and for memory within blocks of this length.
    assumed_inflation: float
    block: int

    @cached_property
    def sums(self) -> Array:
        return self.x.T @ self.y

    @cached_property
    def squared_norm(self) -> float:
        return float(np.sum(self.sums**2))

    @cached_property
    def singular_pair(self) -> tuple[Array, Array]:
        """The one combination of each side's features that agrees best with the other's."""
        left, _, right = np.linalg.svd(self.sums)
        return self.x @ left[:, 0], self.y @ right[0]


def other_explanation(
    member: StrongestMember, timed: TimedSample, taken_out: Sequence[Cycle]
) -> Caution | None:
    echo = _echo(member, timed, taken_out)
    return (
        _few_dates(member, timed, has_echo=echo is not None)
        or echo
        or _shared_memory(member)
        or drifting_holidays(timed, taken_out)
    )


def _few_dates(member: StrongestMember, timed: TimedSample, *, has_echo: bool) -> Caution | None:
    times = member.both_extreme[member.both_extreme < len(member.x)]
    shares = np.einsum("ia,ab,ib->i", member.x[times], member.sums, member.y[times])
    shares /= member.squared_norm
    times = times[shares > 0]
    shares = shares[shares > 0]
    if len(times) < _FEWEST_DATES or shares.sum() < _share_needed(member, times, has_echo=has_echo):
        return None
    largest = np.sort(times[np.argsort(-shares.round(9), kind="stable")[:_DATES_NAMED]])
    named = ", ".join(timed.timeline.named(largest.tolist()))
    if len(times) > _DATES_NAMED:
        named += f" and {len(times) - _DATES_NAMED} more"
    return Caution(
        InexactLevelWarning,
        f"The evidence rests on {len(times)} times at which both series are extreme: {named}. If they are "
        "holidays or other events that would move any series, mark them in a column and pass it as given.",
        f"the evidence rests on a few times at which both series are extreme ({named})",
    )


def _share_needed(member: StrongestMember, times: Array, *, has_echo: bool) -> float:
    if has_echo:
        return _SHARE_IF_RECURRING
    x = member.x[times]
    y = member.y[times]
    without_them = np.sum((member.sums - x.T @ y) ** 2)
    # Leaving terms out lowers the sum's expectation too.
    own_squares = np.sum(np.sum(x**2, axis=1) * np.sum(y**2, axis=1))
    lost = member.squared_norm - without_them - own_squares
    return _SHARE_IF_DECISIVE if lost >= member.margin else _SHARE_IN_ANY_CASE


def _echo(member: StrongestMember, timed: TimedSample, taken_out: Sequence[Cycle]) -> Caution | None:
    x, y = member.singular_pair
    shifts = np.arange(1, 2 * len(x) // 3)
    scores, strength = _cross_correlations(x, y, shifts)
    is_expected = np.isin(shifts, _expected_shifts(timed, taken_out))
    where_expected = NormalDist().inv_cdf(1 - _CHANCE_WHERE_EXPECTED / max(1, is_expected.sum()))
    elsewhere = NormalDist().inv_cdf(1 - _CHANCE / len(shifts))
    is_significant = scores > np.where(is_expected, where_expected, elsewhere)
    # A link that is spread over many lags fades away, while a cycle fades and comes back.
    has_faded = (np.minimum.accumulate(strength) < _LEAST_ECHO / 2) & (shifts > _NEAREST_SHIFT)
    is_echo = is_significant & (strength > _LEAST_ECHO) & has_faded
    if not is_echo.any():
        return None
    apart = f"{shifts[is_echo][0]:,} {timed.timeline.step}s"
    return Caution(
        InexactLevelWarning,
        f"The filtered series also match when one is shifted by {apart}, so they seem to share a cycle or "
        "recurring events that the filters missed. Add the cycle to period, or mark the events in a column "
        "and pass it as given.",
        f"the series also match {apart} apart, as if by a shared cycle, so the p-value may be far too small",
    )


def _cross_correlations(x: Array, y: Array, shifts: Array) -> tuple[Array, Array]:
    """Return the match at each shift, both ways together: in standard errors, and over that at no shift."""
    products = lagged_products(x, y)
    variances = lagged_products(x**2, y**2)
    n_pairs = lagged_products((x != 0).astype(float), (y != 0).astype(float)).round().clip(1)
    ahead = products[shifts]
    behind = products[-shifts]
    # The stronger a link, the more the chance products of the two directions are one and the same.
    inflation = 1 + products[0] ** 2 / ((x @ x) * (y @ y))
    errors = np.sqrt(inflation * (variances[shifts] + variances[-shifts]).clip(1e-9 * variances[0]))
    # A cycle echoes in both directions, and a link at a lag that was not searched in only one.
    is_both_ways = np.minimum(ahead, behind) > errors / 2
    scores = np.where(is_both_ways, (ahead + behind) / errors, 0.0)
    mean_products = (ahead + behind) / (n_pairs[shifts] + n_pairs[-shifts])
    return scores, mean_products / (products[0] / n_pairs[0])


def _expected_shifts(timed: TimedSample, taken_out: Sequence[Cycle]) -> list[int]:
    shifts = list(_DAYS_A_YEAR) if timed.timeline.step in ("day", "step") else []
    for cycle in (*implied_cycles(timed.timeline), *taken_out):
        shifts += [math.floor(cycle.steps), math.ceil(cycle.steps)]
    return shifts


def _shared_memory(member: StrongestMember) -> Caution | None:
    """Bartlett's formula: the sum's variance grows by the products of the two sides' autocorrelations."""
    length = len(member.x)
    x = _autocorrelations(member.x)
    y = _autocorrelations(member.y)
    lags = np.arange(1, length)
    # A link makes the two sides' chance autocorrelations alike, which adds this to the sum.
    of_link = member.squared_norm / (np.sum(member.x**2) * np.sum(member.y**2))
    products = x[1:] * y[1:]
    inflation = 1 + 2 * products.sum() - of_link
    assumed = member.assumed_inflation + 2 * np.sum(products * (1 - lags / member.block).clip(0))
    error = 2 * math.sqrt(2 * np.sum(x[1:] ** 2) * np.sum(y[1:] ** 2) / length)
    if inflation - assumed <= NormalDist().inv_cdf(1 - _CHANCE) * error:
        return None
    stays_significant = member.squared_norm * (1 - assumed / inflation) < member.margin
    if stays_significant and inflation < 2 * assumed:
        return None
    return Caution(
        InexactLevelWarning,
        "What the filters left of both series still has memory or a cycle, enough to explain the evidence. "
        "Name any cycle in period, and any known break or event in given.",
        "both filtered series still have memory or a cycle, so the p-value may be far too small",
    )


def _autocorrelations(features: Array) -> Array:
    rows = np.ascontiguousarray(features.T)
    products = lagged_products(rows, rows).sum(axis=0)
    return products[: len(features)] / products[0]
