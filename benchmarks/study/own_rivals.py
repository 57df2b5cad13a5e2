"""Our versions of rival tests that have no usable library here, written from their papers.

They are not the authors' code, and a rival's own software may do better. The study checks each one's level.
"""

from collections.abc import Iterator

import numba
import numpy as np
from scipy import stats
from scipy.spatial.distance import pdist, squareform

from benchmarks.harness.aliases import Array, Rng

PERMUTATIONS = 99
MOST_NEIGHBOURS = 20


def hhg(x: Array, y: Array, rng: Rng) -> float:
    """Heller, Heller and Gorfine (2013). hyppo has the same statistic, but is too slow for a power study."""
    left = _distance_ranks(x)
    right = _distance_ranks(y)
    return _pvalue(_hhg(left, right[np.ix_(order, order)]) for order in _orders(len(x), rng))


def hhg_statistic(x: Array, y: Array) -> float:
    return _hhg(_distance_ranks(x), _distance_ranks(y))


def mint(x: Array, y: Array, rng: Rng) -> float:
    """Berrett and Samworth (2019): the joint entropy from k nearest neighbours, averaged over k = 1 to 20."""
    left = squareform(pdist(_matrix(x), "sqeuclidean"))
    right = squareform(pdist(_matrix(y), "sqeuclidean"))
    last = min(MOST_NEIGHBOURS, len(x) - 1)

    def statistic(order: Array) -> float:
        squares = np.sort(left + right[order][:, order], axis=1)
        nearest = squares[:, 1 : last + 1]
        return -np.log(nearest + 1e-300).sum()

    return _pvalue(statistic(order) for order in _orders(len(x), rng))


def bet(x: Array, y: Array, rng: Rng, depth: int = 4) -> float:
    """Zhang (2019): the most lopsided product of binary digits, Bonferroni-corrected at each depth."""
    nobs = len(x)
    x_parities = _parities(x, depth)
    y_parities = _parities(y, depth)
    in_both = x_parities @ y_parities.T
    in_x = x_parities.sum(axis=1)
    in_y = y_parities.sum(axis=1)
    excess = np.abs(in_both - np.outer(in_x, in_y) / nobs)
    pvalues = []
    for level in range(1, depth + 1):
        count = 2**level - 1
        shallower = 2 ** (level - 1) - 1
        fresh = excess[:count, :count].copy()
        fresh[:shallower, :shallower] = -1
        i, j = np.unravel_index(fresh.argmax(), fresh.shape)
        margins = (nobs, in_x[i], in_y[j])
        lower = stats.hypergeom.cdf(in_both[i, j], *margins)
        upper = stats.hypergeom.sf(in_both[i, j] - 1, *margins)
        pvalues.append(2 * min(lower, upper) * (count**2 - shallower**2))
    return float(min(1.0, depth * min(pvalues)))


def _parities(side: Array, depth: int) -> Array:
    """Row m − 1 is the parity of those binary digits of the ranks that the bits of m select."""
    cell = ((stats.rankdata(side) - 0.5) / len(side) * 2**depth).astype(int)
    digits = [(cell >> (depth - 1 - k)) & 1 for k in range(depth)]
    rows = []
    for m in range(1, 2**depth):
        selected = [digits[k] for k in range(depth) if (m >> k) & 1]
        rows.append(sum(selected) % 2)
    return np.array(rows)


def _pvalue(values: Iterator[float]) -> float:
    """The observed value comes first. Stop, with Besag and Clifford's p-value, once 0.05 is out of reach."""
    observed = next(values)
    reached = 0
    for drawn, value in enumerate(values, start=1):
        if value >= observed:
            reached += 1
        if reached == (PERMUTATIONS + 1) // 20:
            return reached / drawn
    return (1 + reached) / (1 + PERMUTATIONS)


def _matrix(side: Array) -> Array:
    return np.asarray(side, dtype=float).reshape(len(side), -1)


def _orders(nobs: int, rng: Rng) -> list[Array]:
    permutations = [rng.permutation(nobs) for _ in range(PERMUTATIONS)]
    return [np.arange(nobs), *permutations]


def _distance_ranks(side: Array) -> Array:
    distances = squareform(pdist(_matrix(side)))
    return stats.rankdata(distances, method="max", axis=1).astype(np.int16)


@numba.njit(nogil=True, cache=True)
def _hhg(left: Array, right: Array) -> float:
    """Sum Pearson's statistic of each 2×2 table "as near to row i as row j is, in x and in y"."""
    n = len(left)
    total = 0.0
    both = np.empty(n, dtype=np.int16)
    for i in range(n):
        near_x = left[i]
        near_y = right[i]
        both[:] = 0
        for k in range(n):
            x_rank = near_x[k]
            y_rank = near_y[k]
            for j in range(n):
                both[j] += np.int16((x_rank <= near_x[j]) & (y_rank <= near_y[j]))
        for j in range(n):
            # Rows i and j are left out of the table.
            a = near_x[j] - 2.0
            b = near_y[j] - 2.0
            margins = a * (n - 2 - a) * b * (n - 2 - b)
            if j != i and margins > 0:
                total += (n - 2) * ((n - 2) * (both[j] - 2.0) - a * b) ** 2 / margins
    return total
