"""Three-moment fits to the null distribution of each member's statistic."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._engines.interpolation import interpolate
from hsictest._statistics.base import Moments
from hsictest._typing import Array

#: Past this skewness a fitted gamma law has nearly all its mass at its lower end, and would call every
#: ordinary value rare. Its tail is then never taken to be thinner than that of the law with this skewness.
TRUSTED_SKEWNESS = 4.0
# Standardised values: even steps over the bulk, then ever wider ones, as the log tail is nearly linear there.
_KNOTS = np.concatenate([np.linspace(-3, 5, 41), 5 * 1.15 ** np.arange(1, 32), np.geomspace(500, 1e30, 16)])


@dataclass(frozen=True)
class Fit:
    """One mean, standard deviation and skewness per member; one that cannot vary has sd 0."""

    mean: Array
    sd: Array
    skewness: Array

    def log_tail(self, statistics: Array) -> Array:
        return log_tail(self.standardised(statistics), self.skewness)

    def quantile(self, log_level: float) -> Array:
        low, high = np.full(len(self.sd), -10.0), np.full(len(self.sd), 1e9)
        for _ in range(70):
            middle = (low + high) / 2
            beyond = log_tail(middle, self.skewness) < log_level
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return self.mean + self.sd * high

    def tabulated_log_tail(self, statistics: Array) -> Array:
        """Interpolate the same from a table, which is much faster for many rows and just as monotone."""
        return interpolate(self.standardised(statistics), _KNOTS, *self._tables)

    def tabulated_quantile(self, log_tails: Array) -> Array:
        tables, chosen = self._tables
        scores = np.empty(len(chosen))
        for k, table in enumerate(tables):
            scores[chosen == k] = np.interp(-log_tails[chosen == k], -table, _KNOTS)
        return self.mean + self.sd * scores

    def standardised(self, statistics: Array) -> Array:
        return (statistics - self.mean) / np.where(self.sd > 0, self.sd, np.inf)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """A table for each skewness, and which one each member has."""
        skewness, chosen = np.unique(self.skewness, return_inverse=True)
        return np.minimum.accumulate(log_tail(_KNOTS, skewness[:, None]), axis=1), chosen


def sample_fit(statistics: Array, tolerance: Array, unrestricted: Moments | None = None) -> Fit:
    """Take the moments from a separate batch of null statistics.

    A small batch misses the rare large values of a very skewed member, so there the `unrestricted`
    permutation moments serve as a lower bound.
    """
    mean, sd = statistics.mean(axis=0), statistics.std(axis=0)
    varies = sd > tolerance
    skewness = (((statistics - mean) / np.where(varies, sd, np.inf)) ** 3).mean(axis=0)
    if unrestricted is not None:
        unseen = (unrestricted.skewness > TRUSTED_SKEWNESS) | ~varies
        sd = np.where(unseen, np.maximum(sd, unrestricted.sd), sd)
        return Fit(mean, sd, np.where(unseen, np.maximum(skewness, unrestricted.skewness), skewness))
    return Fit(mean, np.where(varies, sd, 0.0), skewness)


def log_tail(scores: Array, skewness: Array) -> Array:
    """Return the standardised Pearson III law's log upper tail; nearly the normal's unless skewed right."""
    scores, skewness = np.broadcast_arrays(scores, skewness)
    tails = _log_gamma_tail(scores, np.clip(skewness, 1e-2, TRUSTED_SKEWNESS))
    wild = skewness > TRUSTED_SKEWNESS
    tails[wild] = np.maximum(tails[wild], _log_gamma_tail(scores[wild], skewness[wild]))
    return tails


def _log_gamma_tail(scores: Array, skewness: Array) -> Array:
    from scipy.special import gammaincc, gammaln

    shape = 4 / skewness**2
    point = np.maximum(shape + scores * np.sqrt(shape), 0.0)
    tails = gammaincc(shape, point)
    logs = np.log(np.maximum(tails, 1e-300))
    # Where the tail underflows, the first term of its asymptotic series is accurate.
    far = tails < 1e-300
    k, x = shape[far], point[far]
    logs[far] = (k - 1) * np.log(x) - x - gammaln(k) - np.log1p((1 - k) / x)
    return logs
