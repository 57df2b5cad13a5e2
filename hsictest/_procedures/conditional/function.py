"""Is x related to y once the covariates are allowed for?"""

from typing import Any, Literal

from hsictest._designs.reading import read_dataset
from hsictest._diagnostics.covariates import too_few_rows_left
from hsictest._inference.settings import read_settings
from hsictest._limits import check_table_size
from hsictest._problems.solve import solve
from hsictest._procedures.conditional.fitting import usual_regression
from hsictest._procedures.conditional.problem import exact_problem, regression_problem
from hsictest._procedures.doubts import keeps_warnings
from hsictest._report.result import TestResult, result_of
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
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
    clusters: Any = None,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether x and y are related in any way among rows that are alike in the covariates.

    Each side is regressed on the covariates, and what is left is tested for trends, curves, fine patterns,
    dependence in the extremes, and links that change with a covariate. The rows, or `clusters` of them,
    must be independent. The level is approximate: no test has an exact one given numbers. The test checks
    whether neighbouring rows share what the regressions missed, widens them if so, and gives a caution if
    that does not help.

    Without clusters, if the covariates are all labels or have two values, and at least 80% of the rows share
    theirs with another row, this is `hsic_indep_test` with them as `strata`, whose level is exact.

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
    clusters : column name, list of names, or array_like, optional
        Groups of any sizes whose rows may depend on each other in any way, such as the units of a panel. Put
        a panel's time among the covariates. To compare each unit only with itself, pass it as `strata` too.
    alpha, missing, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        Its effect size is of what remains after the covariates.

    Notes
    -----
    The method is hsictest's own. Like the generalised covariance measure of Shah and Peters (2020), it sums
    products of the two sides' residuals. Here the residuals are of kernel features, and the null distribution
    comes from flipping the signs of the products. Shah and Peters also show that, given a continuous
    covariate, no test with any power holds its level under every null. The evidence for this one's level is
    therefore from simulation.

    References
    ----------
    Shah, R. D. and Peters, J. (2020). The hardness of conditional independence testing and the generalised
    covariance measure. *Annals of Statistics*, 48(3), 1514–1538.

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
    dataset = read_dataset(data, x, y, missing=missing, strata=strata, clusters=clusters, given=given)
    if dataset.design.conditions_on_given:
        return result_of(solve(exact_problem(dataset, settings), settings))
    obstacle = too_few_rows_left(dataset.given)
    if obstacle:
        raise ValueError(obstacle)
    with showing(settings.progress), one_blas_thread():
        problem = regression_problem(dataset, usual_regression(dataset), settings)
        # Of several pairs of columns, only the strongest keeps its resamples.
        n_members = len(problem.question.members.weights) // max(1, problem.question.sample.n_column_pairs)
        check_table_size(settings.n_resamples, n_members)
        return result_of(solve(problem, settings))
