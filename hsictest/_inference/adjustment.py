"""Adjusting for many tests, and the number of resamples that the adjustment calls for."""

import math

import numpy as np

from hsictest import _validation as check
from hsictest._typing import Array

# The smallest possible p-value is this many times below the strictest threshold.
_HEADROOM = 4
_FEWEST_RESAMPLES = 999


def read_method(adjust: str | None) -> str | None:
    """Return statsmodels' own name for a method, which may be given by any of its aliases."""
    if adjust is None:
        return None
    from statsmodels.stats.multitest import multitest_alias

    if isinstance(adjust, str) and adjust.lower() in multitest_alias:
        return str(multitest_alias[adjust.lower()])
    return str(check.one_of("adjust", adjust, [None, *(name for name in multitest_alias if len(name) > 3)]))


def strictest_threshold(method: str | None, n_tests: int, alpha: float) -> float:
    """Return the p-value that a lone discovery must reach."""
    if method is None or n_tests < 2:
        return alpha
    harmonic = float(np.sum(1 / np.arange(1, n_tests + 1))) if method == "fdr_by" else 1.0
    return alpha / (n_tests * harmonic)


def default_resamples(threshold: float) -> int:
    return max(_FEWEST_RESAMPLES, math.ceil(_HEADROOM / threshold - 1e-6) - 1)


def adjusted(pvalues: Array, method: str | None, alpha: float) -> Array:
    if method is None or not len(pvalues):
        return pvalues
    if method in ("h", "holm"):
        return _holm(pvalues)
    from statsmodels.stats.multitest import multipletests

    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(multipletests(pvalues, alpha=alpha, method=method)[1], 1.0)


def _holm(pvalues: Array) -> Array:
    """statsmodels collects garbage in every call of this method, which takes longer than many a test."""
    order = np.argsort(pvalues, kind="stable")
    steps = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(steps, 1.0)[np.argsort(order)]
