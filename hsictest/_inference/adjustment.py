"""Adjusting for many tests, and the number of resamples that the adjustment calls for."""

import math

import numpy as np

from hsictest import _validation as check
from hsictest._typing import Array

# The smallest possible p-value is this many times below the strictest threshold.
_HEADROOM = 4
_FEWEST_RESAMPLES = 999

NOT_ADJUSTED = "p-values not adjusted"


def read_method(adjust: str | None) -> str | None:
    """Return statsmodels' own name for a method, which may be given by any of its aliases."""
    if adjust is None:
        return None
    from statsmodels.stats.multitest import multitest_alias

    if isinstance(adjust, str) and adjust.lower() in multitest_alias:
        return str(multitest_alias[adjust.lower()])
    # The error lists the names, but not their abbreviations.
    names = [name for name in multitest_alias if len(name) > 3]
    return str(check.one_of("adjust", adjust, [None, *names]))


def strictest_threshold(method: str | None, n_tests: int, alpha: float) -> float:
    """Return the p-value that a lone discovery must reach."""
    if method is None or n_tests < 2:
        return alpha
    if method == "fdr_by":
        harmonic_number = float(np.sum(1 / np.arange(1, n_tests + 1)))
        return alpha / (n_tests * harmonic_number)
    return alpha / n_tests


def default_resamples(threshold: float) -> int:
    return max(_FEWEST_RESAMPLES, math.ceil(_HEADROOM / threshold - 1e-6) - 1)


def in_words(method: str | None, n_tests: int) -> str:
    from statsmodels.stats.multitest import multitest_methods_names

    if method is None:
        return NOT_ADJUSTED
    name = multitest_methods_names[method].removeprefix("FDR ")
    tests = "test" if n_tests == 1 else "tests"
    return f"p-values adjusted for {n_tests:,} {tests} by the {name} method"


def adjusted(pvalues: Array, method: str | None, alpha: float) -> Array:
    if method is None or not len(pvalues):
        return pvalues
    if method in ("h", "holm"):
        return _holm(pvalues)
    from statsmodels.stats.multitest import multipletests

    with np.errstate(divide="ignore", invalid="ignore"):
        _, corrected, *_ = multipletests(pvalues, alpha=alpha, method=method)
    return np.minimum(corrected, 1.0)


def _holm(pvalues: Array) -> Array:
    """statsmodels collects garbage in every call of this method, which takes longer than many a test."""
    order = np.argsort(pvalues, kind="stable")
    tests_left = np.arange(len(order), 0, -1)
    steps = np.maximum.accumulate(pvalues[order] * tests_left)
    return np.minimum(steps, 1.0)[np.argsort(order)]
