"""Our versions of rival tests that have no usable library here, written from their papers.

They are not the authors' code, and a rival's own software may do better. The study checks each one's level.
"""

from collections.abc import Iterator

import numba
import numpy as np
from scipy import stats
from scipy.spatial.distance import pdist, squareform

PERMUTATIONS = 99
MOST_NEIGHBOURS = 20


def hhg(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
    """Heller, Heller and Gorfine (2013). hyppo has the same statistic, but is too slow for a power study."""
    left, right = _distance_ranks(x), _distance_ranks(y)
    return _pvalue(_hhg(left, right[np.ix_(order, order)]) for order in _orders(len(x), rng))


def hhg_statistic(x: np.ndarray, y: np.ndarray) -> float:
    return _hhg(_distance_ranks(x), _distance_ranks(y))


def mint(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
    """Berrett and Samworth (2019): the joint entropy from k nearest neighbours, averaged over k = 1 to 20."""
    left, right = (squareform(pdist(_matrix(side), "sqeuclidean")) for side in (x, y))
    last = min(MOST_NEIGHBOURS, len(x) - 1)
    squares = (np.sort(left + right[order][:, order], axis=1) for order in _orders(len(x), rng))
    return _pvalue(-np.log(each[:, 1 : last + 1] + 1e-300).sum() for each in squares)


def bet(x: np.ndarray, y: np.ndarray, rng: np.random.Generator, depth: int = 4) -> float:
    """Zhang (2019): the most lopsided product of binary digits, Bonferroni-corrected at each depth."""
    nobs, signs = len(x), []
    for side in (x, y):
        cell = ((stats.rankdata(side) - 0.5) / nobs * 2**depth).astype(int)
        digits = [cell >> (depth - 1 - k) & 1 for k in range(depth)]
        # Row m − 1 is the product of the digits that the bits of m select.
        signs.append(
            np.array([sum(d for k, d in enumerate(digits) if m >> k & 1) % 2 for m in range(1, 2**depth)])
        )
    both, in_x, in_y = signs[0] @ signs[1].T, signs[0].sum(axis=1)[:, None], signs[1].sum(axis=1)
    extreme = np.abs(both - in_x * in_y / nobs)
    pvalues = []
    for level in range(1, depth + 1):
        count, shallower = 2**level - 1, 2 ** (level - 1) - 1
        fresh = extreme[:count, :count].copy()
        fresh[:shallower, :shallower] = -1
        i, j = np.unravel_index(fresh.argmax(), fresh.shape)
        law = (nobs, in_x[i, 0], in_y[j])
        tail = min(stats.hypergeom.cdf(both[i, j], *law), stats.hypergeom.sf(both[i, j] - 1, *law))
        pvalues.append(2 * tail * (count**2 - shallower**2))
    return float(min(1.0, depth * min(pvalues)))


def _pvalue(values: Iterator[float]) -> float:
    """The observed value comes first. Stop, with Besag and Clifford's p-value, once 0.05 is out of reach."""
    observed, reached = next(values), 0
    for drawn, value in enumerate(values, start=1):
        reached += value >= observed
        if reached == (PERMUTATIONS + 1) // 20:
            return reached / drawn
    return (1 + reached) / (1 + PERMUTATIONS)


def _matrix(side: np.ndarray) -> np.ndarray:
    return np.asarray(side, dtype=float).reshape(len(side), -1)


def _orders(nobs: int, rng: np.random.Generator) -> list[np.ndarray]:
    return [np.arange(nobs), *(rng.permutation(nobs) for _ in range(PERMUTATIONS))]


def _distance_ranks(side: np.ndarray) -> np.ndarray:
    return stats.rankdata(squareform(pdist(_matrix(side))), method="max", axis=1).astype(np.int16)


@numba.njit(nogil=True, cache=True)
def _hhg(left: np.ndarray, right: np.ndarray) -> float:
    """Sum Pearson's statistic of each 2×2 table "as near to row i as row j is, in x and in y"."""
    n, total = len(left), 0.0
    both = np.empty(n, dtype=np.int16)
    for i in range(n):
        near_x, near_y = left[i], right[i]
        both[:] = 0
        for k in range(n):
            x_rank, y_rank = near_x[k], near_y[k]
            for j in range(n):
                both[j] += np.int16((x_rank <= near_x[j]) & (y_rank <= near_y[j]))
        for j in range(n):
            a, b = near_x[j] - 2.0, near_y[j] - 2.0
            margins = a * (n - 2 - a) * b * (n - 2 - b)
            if j != i and margins > 0:
                total += (n - 2) * ((n - 2) * (both[j] - 2.0) - a * b) ** 2 / margins
    return total
