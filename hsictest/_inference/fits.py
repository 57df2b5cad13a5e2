"""Pearson III fits, by three moments, to the null distribution of each member's statistic."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._engines.interpolation import interpolate
from hsictest._statistics.base import Moments
from hsictest._typing import Array

#: Past this skewness a fitted gamma law has nearly all its mass at its lower end, and would call every
#: ordinary value rare. Its tail is then never taken to be thinner than that of the law with this skewness.
TRUSTED_SKEWNESS = 4.0
#: A law that is less skewed than this, or skewed left, is fitted as one with this skewness: nearly normal.
LEAST_SKEWNESS = 1e-2
# A tail probability below this is about to underflow.
_LEAST_TAIL = 1e-300
# Standardised values: even steps over the bulk, then ever wider ones, as the log tail is nearly linear there.
_KNOTS = np.concatenate([np.linspace(-3, 5, 41), 5 * 1.15 ** np.arange(1, 32), np.geomspace(500, 1e30, 16)])


@dataclass(frozen=True)
class PearsonFit:
    """One mean, standard deviation and skewness per member; one that cannot vary has sd 0."""

    mean: Array
    sd: Array
    skewness: Array

    def log_tail(self, statistics: Array) -> Array:
        return log_tail(self.standardised(statistics), self.skewness)

    def quantile(self, log_level: float) -> Array:
        """Return the value whose log upper tail is `log_level`, by bisection."""
        low = np.full(len(self.sd), -10.0)
        high = np.full(len(self.sd), 1e9)
        for _ in range(70):
            middle = (low + high) / 2
            beyond = log_tail(middle, self.skewness) < log_level
            low = np.where(beyond, low, middle)
            high = np.where(beyond, middle, high)
        return self.mean + self.sd * high

    def tabulated_log_tail(self, statistics: Array) -> Array:
        """Interpolate the same from a table, which is much faster for many rows and just as monotone."""
        return interpolate(self.standardised(statistics), _KNOTS, *self._tables)

    def log_tail_of_standardised(self, scores: Array, members: Array) -> Array:
        """The same for some of the members, each with a column of standardised statistics."""
        return interpolate(scores, _KNOTS, self._tables[0], self.table_of_member[members])

    def tabulated_quantile(self, log_tails: Array) -> Array:
        tables, table_of_member = self._tables
        scores = np.empty(len(table_of_member))
        for k, table in enumerate(tables):
            members = table_of_member == k
            scores[members] = np.interp(-log_tails[members], -table, _KNOTS)
        return self.mean + self.sd * scores

    def least_with_log_tail(self, log_tails: Array) -> Array:
        """Return the least statistics whose tabulated log tails are at most these."""
        is_any = log_tails >= self._tables[0][self.table_of_member, 0]
        return np.where(is_any, -np.inf, self.tabulated_quantile(log_tails))

    @property
    def table_of_member(self) -> Array:
        return self._tables[1]

    def standardised(self, statistics: Array) -> Array:
        return (statistics - self.mean) / np.where(self.sd > 0, self.sd, np.inf)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """A table for each skewness, and which one each member has."""
        skewness, table_of_member = np.unique(self.skewness, return_inverse=True)
        tails = log_tail(_KNOTS, skewness[:, None])
        return np.minimum.accumulate(tails, axis=1), table_of_member


def sample_fit(statistics: Array, tolerance: Array, unrestricted: Moments | None = None) -> PearsonFit:
    """Take the moments from a separate batch of null statistics.

    A small batch misses the rare large values of a very skewed member, so there the `unrestricted`
    permutation moments serve as a lower bound.
    """
    mean = statistics.mean(axis=0)
    sd = statistics.std(axis=0)
    varies = sd > tolerance
    standardised = (statistics - mean) / np.where(varies, sd, np.inf)
    skewness = (standardised**3).mean(axis=0)
    if unrestricted is None:
        return PearsonFit(mean, np.where(varies, sd, 0.0), skewness)
    may_have_missed = (unrestricted.skewness > TRUSTED_SKEWNESS) | ~varies
    sd = np.where(may_have_missed, np.maximum(sd, unrestricted.sd), sd)
    skewness = np.where(may_have_missed, np.maximum(skewness, unrestricted.skewness), skewness)
    return PearsonFit(mean, sd, skewness)


def log_tail(scores: Array, skewness: Array) -> Array:
    """Return the standardised Pearson III law's log upper tail; nearly the normal's unless skewed right."""
    scores, skewness = np.broadcast_arrays(scores, skewness)
    tails = _log_gamma_tail(scores, np.clip(skewness, LEAST_SKEWNESS, TRUSTED_SKEWNESS))
    too_skewed = skewness > TRUSTED_SKEWNESS
    own_tails = _log_gamma_tail(scores[too_skewed], skewness[too_skewed])
    tails[too_skewed] = np.maximum(tails[too_skewed], own_tails)
    return tails


def _log_gamma_tail(scores: Array, skewness: Array) -> Array:
    from scipy.special import gammaincc, gammaln

    shape = 4 / skewness**2
    point = np.maximum(shape + scores * np.sqrt(shape), 0.0)
    tails = gammaincc(shape, point)
    logs = np.log(np.maximum(tails, _LEAST_TAIL))
    # Where the tail underflows, the first term of its asymptotic series is accurate.
    far = tails < _LEAST_TAIL
    k = shape[far]
    x = point[far]
    logs[far] = (k - 1) * np.log(x) - x - gammaln(k) - np.log1p((1 - k) / x)
    return logs
