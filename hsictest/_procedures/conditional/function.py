"""Is x related to y once the covariates are allowed for?"""

from typing import Any, Literal

from hsictest._data.sample import read_sample
from hsictest._inference.settings import read_settings
from hsictest._nulls.permutations import Permutations
from hsictest._procedures.conditional.core import conditional_test
from hsictest._procedures.default import default_description, default_members
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.permutation import permutation_test
from hsictest._report.result import TestResult
from hsictest._typing import Seed


@keeps_warnings
def hsic_conditional_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    given: Any,
    n_resamples: int = 999,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether x and y are related in any way among rows that are alike in the covariates.

    Each side is regressed on the covariates, and what is left is tested for trends, curves, fine patterns,
    dependence in the extremes, and links that change with a covariate. The rows must be independent.
    The level is approximate: no test has an exact one given numbers. The test checks whether neighbouring
    rows share what the regressions missed, widens them if so, and gives a caution if that does not help.

    If the covariates are all labels or have two values, and at least 80% of the rows share theirs with
    another row, this is `hsic_indep_test` with them as `strata`, whose level is exact.

    Parameters
    ----------
    data, x, y
        As in `hsic_indep_test`.
    given : column name, list of names, or array_like
        The covariates, one column or several: numbers, counts, dates or labels.
    n_resamples : int
        The number of resamples. The smallest possible p-value is ``1 / (n_resamples + 1)``.
    strata : column name, list of names, or array_like, optional
        Further covariates whose values are only labels, such as the number of a site.
    alpha, missing, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        Its effect size is of what remains after the covariates.

    Examples
    --------
    Age drives both columns, and nothing else links them:

    >>> import numpy as np
    >>> import pandas as pd
    >>> from hsictest import hsic_conditional_test, hsic_indep_test
    >>> age, a, b = np.random.default_rng(0).normal(size=(3, 300))
    >>> people = pd.DataFrame({"age": age, "x": age**2 + a, "y": age**2 + b})
    >>> hsic_indep_test(people, "x", "y", rng=0).reject
    True
    >>> hsic_conditional_test(people, "x", "y", given="age", rng=0).reject
    False
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    if given is None:
        raise TypeError("given must name the covariates. To test without any, use hsic_indep_test.")
    sample = read_sample(data, x, y, missing=missing, strata=strata, given=given)
    if sample.layout.needs_regression:
        return conditional_test(sample, settings)
    members = default_members(sample)
    method = f"Conditional HSIC test, exact within groups, {default_description(members)}"
    return permutation_test(sample, members, Permutations(sample), settings, method)
