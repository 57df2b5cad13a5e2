"""Every test and design of the level table. Add one with a line in `TESTS`.

Tests run at their defaults, but for early stopping where that leaves the decision at 0.05 as it is.
"""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd

import hsictest
from benchmarks.harness.aliases import Array
from benchmarks.level.schemes import (
    clusters,
    counts,
    covariate,
    panel,
    regression,
    series,
    strata,
    survey,
    three_variables,
    with_matrix,
)
from benchmarks.level.trials import Trials, any_discovery, each_sample, sensitivity, theoretical


@dataclass(frozen=True)
class Test:
    #: Yields one p-value after another, each from a fresh sample of this null and size.
    trials: Trials
    #: The rejection rate that the binomial bound is set around.
    level: float = 0.05
    #: If any are given, the only nulls that the test accepts.
    only: tuple[str, ...] = ()
    #: Nulls that it does not accept.
    refuses: tuple[str, ...] = ()
    #: Keeps a slow test off the largest samples.
    most_rows: float = math.inf

    def takes(self, null: str, nobs: int = 0) -> bool:
        if nobs > self.most_rows or null in self.refuses:
            return False
        return not self.only or null in self.only


def _ranks(y: Array) -> Array:
    return pd.DataFrame(y)[0].rank().to_numpy()


def _upper_half(y: Array) -> Array:
    ranks = _ranks(y)
    return ranks > ranks.mean()


_DEFAULT = partial(each_sample, hsictest.hsic_indep_test)
_SINGLE = partial(each_sample, hsictest.hsic_single_test)
_AGGREGATED = partial(each_sample, hsictest.hsic_aggregated_test)
_RESIDUAL = partial(each_sample, hsictest.hsic_residual_test)
_UNTIED = ("normal", "heavy-tailed")

TESTS: dict[str, Test] = {
    "default": Test(_DEFAULT()),
    "default, strata": Test(_DEFAULT(strata)),
    "default, matched pairs": Test(_DEFAULT(partial(strata, size=2))),
    "default, balanced clusters": Test(_DEFAULT(clusters)),
    "default, unbalanced clusters": Test(_DEFAULT(partial(clusters, fewest=2))),
    "default, clusters with dropped rows": Test(_DEFAULT(partial(clusters, gaps=0.1))),
    "default, counts": Test(_DEFAULT(counts)),
    "default, counts in strata": Test(_DEFAULT(partial(counts, n_strata=3))),
    "default, survey": Test(_DEFAULT(survey), level=0.07),
    "single": Test(_SINGLE()),
    "single, strata": Test(_SINGLE(strata)),
    "single, clusters with dropped rows": Test(_SINGLE(partial(clusters, gaps=0.1))),
    "single, Pearson III": Test(_SINGLE(null="pearson3")),
    "single, gamma": Test(_SINGLE(null="gamma")),
    "aggregated, pooled": Test(_AGGREGATED(correction="pooled", n_resamples=999)),
    "aggregated, two-stage": Test(_AGGREGATED()),
    "theoretical, simulated": Test(theoretical, refuses=("missing values",)),
    "theoretical, ranks": Test(partial(theoretical, on_ranks=True), only=_UNTIED),
    "screen": Test(any_discovery, refuses=("three columns",)),
    "pairwise": Test(partial(any_discovery, pairwise=True), refuses=("three columns",)),
    "residuals": Test(_RESIDUAL(regression), level=0.06),
    "residuals, two more regressors": Test(_RESIDUAL(partial(regression, further=2)), level=0.06),
    "conditional": Test(each_sample(hsictest.hsic_conditional_test, covariate), level=0.07),
    "conditional, clusters": Test(each_sample(hsictest.hsic_conditional_test, panel), level=0.07),
    "time series": Test(
        each_sample(hsictest.hsic_series_test, series), level=0.07, refuses=("missing values",)
    ),
    "joint": Test(each_sample(hsictest.hsic_joint_test, three_variables)),
    "joint, strata": Test(
        each_sample(hsictest.hsic_joint_test, partial(three_variables, scheme=strata)), most_rows=100
    ),
    "default, distances": Test(_DEFAULT(with_matrix)),
    "single, distances": Test(_SINGLE(with_matrix)),
    "single, distances, strata": Test(_SINGLE(partial(with_matrix, scheme=strata))),
    "single, Gram": Test(_SINGLE(partial(with_matrix, as_gram=True))),
    "sensitivity": Test(sensitivity),
    "sensitivity, target": Test(partial(sensitivity, target=_upper_half)),
    "sensitivity, conditional": Test(partial(sensitivity, conditional=_upper_half)),
    "sensitivity, smooth weights": Test(partial(sensitivity, conditional=_ranks)),
}
