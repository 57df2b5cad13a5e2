"""The test to call when in doubt."""

from typing import Any, Literal

from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import read_settings
from hsictest._problems.solve import solve
from hsictest._procedures.blocks import block_problem
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.permutation import default_problem
from hsictest._procedures.weighted import weighted_problem
from hsictest._readers.weights import Survey
from hsictest._report.result import TestResult, result_of
from hsictest._typing import Seed


@keeps_warnings
def hsic_indep_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    n_resamples: int = 999,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    clusters: Any = None,
    freq_weights: Any = None,
    survey: Survey | None = None,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether x and y are related in any way at all.

    The test looks for trends, curves, fine patterns and dependence in the extremes at once, on ranks.
    With several columns it looks at the sides as wholes, at each pair of single columns, along sums and
    differences of a side's columns, and at a row's distance from their centre.
    Its level is exact for any number of rows or resamples, provided the rows are exchangeable; the rows
    of a time series are not, and need `hsic_series_test`. From 5,000 rows, or 2,000 with several columns, it
    permutes blocks of rows, which is just as exact and far faster.

    Parameters
    ----------
    data : DataFrame or other table, optional
        A pandas, polars or pyarrow table, or a dict of columns. Of a Dask frame or a polars LazyFrame, only
        the named columns are loaded. Leave it out to pass values, as ``f(xs, ys)`` or ``f(x=xs, y=ys)``.
    x, y : column name, list of names, or array_like
        The two sides, each one column or several: numbers, dates, booleans or labels. Either may instead be
        `Distances` or a `Gram` matrix.
    n_resamples : int
        The number of random permutations. The smallest possible p-value is ``1 / (n_resamples + 1)``.
        If there are no more arrangements than this, all are used.
    alpha : float
        The level at which `TestResult.reject` is decided.
    missing : {"drop", "raise"}
        What to do with rows that have a missing value. Dropped rows are counted in the result.
    strata : column name, list of names, or array_like, optional
        Permute only within these groups, which tests independence given the group.
    clusters : column name, list of names, or array_like, optional
        Swap whole clusters of equal size, for repeated measures. Rows keep their order within a cluster.
    freq_weights : column name or array_like, optional
        Whole numbers: how many times each row was seen. This is the test of the repeated rows, but its time
        does not grow with their total, which is the result's `nobs`.
    survey : Survey, optional
        Sampling weights, with any sampling units and strata. The null hypothesis is then independence in
        the population, and the level is approximate.
    early_stop : bool
        Stop once 50 resamples have reached the observed value, and give Besag and Clifford's valid
        sequential p-value. This saves time where there is no dependence.
    rng : int or numpy.random.Generator, optional
        The source of randomness. ``rng=result.seed`` repeats any result.
    n_jobs : int, optional
        The number of threads; by default, the cores that this process may use. It never changes a result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a terminal or notebook.
    executor : distributed.Client or concurrent.futures.Executor, optional
        Resample there in place of local threads, with the same result.

    Returns
    -------
    TestResult
        Unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    hsic_aggregated_test : With one numeric column a side and under 5,000 rows, this test is that one with
        ``bandwidths="star"``, ``transform="rank"`` and ``correction="pooled"``.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. *Biometrika*, 78(2), 301–304.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from hsictest import hsic_indep_test
    >>> dose = np.linspace(-1, 1, 60)
    >>> trial = pd.DataFrame({"dose": dose, "response": dose**2})
    >>> result = hsic_indep_test(trial, "dose", "response", rng=0)
    >>> result.pvalue, result.reject
    (0.001, True)
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    dataset = read_dataset(
        data,
        x,
        y,
        missing=missing,
        strata=strata,
        clusters=clusters,
        freq_weights=freq_weights,
        survey=survey,
        takes_weights=True,
        takes_matrices=True,
    )
    problem = (
        weighted_problem(dataset, settings)
        or block_problem(dataset, settings)
        or default_problem(dataset, settings)
    )
    return result_of(solve(problem, settings))
