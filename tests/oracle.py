"""The paper's formulas written plainly. Nothing here uses hsictest."""

import itertools
import math

import numpy as np
from scipy import stats


def as_matrix(values):
    return np.asarray(values, dtype=float).reshape(len(values), -1)


def distances(values, width=1.0):
    points = as_matrix(values)
    return np.sqrt((((points[:, None] - points[None]) / width) ** 2).sum(axis=2))


def gaussian(values, width):
    return np.exp(-(distances(values, width) ** 2) / 2)


def equality(labels):
    labels = np.asarray(labels)
    return (labels[:, None] == labels[None]).astype(float)


def spread(values):
    scores = stats.norm.ppf(stats.rankdata(as_matrix(values), axis=0) / (len(values) + 1)) ** 2
    scores = stats.zscore(scores, ddof=1)
    return scores @ scores.T


def sd_width(values):
    points = as_matrix(values)
    return points.std(axis=0, ddof=1) * math.sqrt(points.shape[1])


def tuple_sum(k, m):
    """Equation (1.6) of the paper, summed over ordered tuples of distinct rows."""
    rows = range(len(k))
    second = np.mean([k[i, j] * m[i, j] for i, j in itertools.permutations(rows, 2)])
    third = np.mean([k[i, j] * m[j, r] for i, j, r in itertools.permutations(rows, 3)])
    fourth = np.mean([k[i, j] * m[r, s] for i, j, r, s in itertools.permutations(rows, 4)])
    return second + fourth - 2 * third


def u_centre(k):
    n = len(k)
    k = k - np.diag(np.diag(k))
    centred = k - k.sum(0) / (n - 2) - k.sum(1)[:, None] / (n - 2) + k.sum() / ((n - 1) * (n - 2))
    return centred - np.diag(np.diag(centred))


def unbiased(k, m):
    return (u_centre(k) * u_centre(m)).sum() / (len(k) * (len(k) - 3))


def biased(k, m):
    centre = np.eye(len(k)) - 1 / len(k)
    return np.trace(k @ centre @ m @ centre) / len(k) ** 2


def null_sd(k, m):
    return math.sqrt(2 * unbiased(k, k) * unbiased(m, m) / (len(k) * (len(k) - 3)))


def algorithm_2(observed, first, second, weights, alpha):
    """The paper's permuted aggregated procedure, given the statistics of its two sets of permutations."""
    ordered = np.sort(np.vstack([first, observed]), axis=0)

    def quantiles(u):
        ranks = [math.ceil(len(ordered) * (1 - u * weight)) for weight in weights]
        return np.array([ordered[max(rank, 1) - 1, pair] for pair, rank in enumerate(ranks)])

    low, high = alpha, 1 / max(weights)
    while high - low > 1e-3 * low:
        middle = (low + high) / 2
        if (second > quantiles(middle)).any(axis=1).mean() <= alpha:
            low = middle
        else:
            high = middle
    return bool((observed > quantiles(low)).any())


def most_rejections(trials, level):
    """A test of this level exceeds this count once in 10,000 seeds."""
    return stats.binom.ppf(1 - 1e-4, trials, level)


def fewest_rejections(trials, power):
    return stats.binom.ppf(1e-4, trials, power)
