"""The most rejections that chance explains.

This stands apart from the counting, so that a process whose memory is measured need not load scipy.stats.
"""

from scipy import stats

#: The rejection rate that no cell of an approximate test should significantly exceed.
LEVEL = 0.07


def bound(samples: int, level: float = LEVEL, chance: float = 0.01) -> int:
    """A test whose rate is `level` exceeds this many rejections with at most this chance."""
    return int(stats.binom.ppf(1 - chance, samples, level))
