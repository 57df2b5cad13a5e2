"""Ways to run a test on one fresh sample after another. Each yields p-values without end."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

import hsictest
from benchmarks.harness.aliases import Rng
from benchmarks.level.nulls import Null
from benchmarks.level.schemes import Scheme, independent_sides, plain

#: Takes the null, the number of rows and a generator.
Trials = Callable[[Null, int, Rng], Iterator[float]]
_TESTS_PER_CALIBRATION = 100


def each_sample(test: Callable[..., Any], scheme: Scheme = plain, **options: Any) -> Trials:
    def trials(null: Null, nobs: int, rng: Rng) -> Iterator[float]:
        while True:
            sample = scheme(null, nobs, rng)
            yield test(**sample, **options, early_stop=True, rng=rng, n_jobs=1).pvalue

    return trials


def theoretical(null: Null, nobs: int, rng: Rng, *, on_ranks: bool = False) -> Iterator[float]:
    """Tests that share a calibration share its error, so it is renewed often, and smaller than by default."""
    simulator = None if on_ranks else partial(independent_sides, null)
    while True:
        calibration = hsictest.calibrate_null(
            simulator, nobs, n_resamples=999, n_correction=999, rng=rng, n_jobs=1
        )
        for _ in range(_TESTS_PER_CALIBRATION):
            x, y = independent_sides(null, nobs, rng)
            yield hsictest.hsic_theoretical_test(x, y, null=calibration).pvalue


def any_discovery(null: Null, nobs: int, rng: Rng, *, pairwise: bool = False) -> Iterator[float]:
    """The least adjusted p-value among x, y and one more such x, or among three such x against y."""
    options = {"adjust": "bonferroni", "rng": rng, "n_jobs": 1}
    while True:
        a, y = independent_sides(null, nobs, rng)
        b, _ = independent_sides(null, nobs, rng)
        c, _ = independent_sides(null, nobs, rng)
        if pairwise:
            found = hsictest.hsic_pairwise({"a": a, "b": b, "y": y}, **options)
        else:
            found = hsictest.hsic_screen({"a": a, "b": b, "y": y, "c": c}, "y", **options)
        yield found["pvalue_adjusted"].min()


def sensitivity(null: Null, nobs: int, rng: Rng, **regions: Any) -> Iterator[float]:
    """The least adjusted p-value among x's columns. A sample with too small a region is redrawn."""
    while True:
        x, y = independent_sides(null, nobs, rng)
        try:
            found = hsictest.hsic_sensitivity(
                pd.DataFrame(x), y, **regions, n_resamples=239, rng=rng, n_jobs=1
            )
        except ValueError as error:
            if "the indices need" not in str(error):
                raise
        else:
            yield found["pvalue_adjusted"].min()
