"""Are three or more variables independent of each other, all together?"""

from collections.abc import Sequence
from typing import Any, Literal

from hsictest._inference.settings import read_settings
from hsictest._problems.solve import solve
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.joint.problem import adaptive_problem, dhsic_problem
from hsictest._procedures.joint.variables import read_variables
from hsictest._report.result import TestResult, result_of
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._typing import Seed


@keeps_warnings
def hsic_joint_test(
    data: Any,
    variables: Any = None,
    *,
    bandwidths: Sequence[float] | None = None,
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
    """Test whether several variables are mutually independent, which is more than pair by pair.

    The test looks at two, three, four and all variables at a time, at several bandwidths, on ranks; and at
    the extremes of pairs. Its level is exact, provided the rows are exchangeable. Its time is quadratic in
    the rows, of which it takes 10,000.

    Parameters
    ----------
    data : DataFrame or other table
        As in `hsic_indep_test`.
    variables : list, optional
        Each item is a column's name, or a list of names that form one variable. By default every column but
        `strata` and `clusters`.
    bandwidths : list of float, optional
        One for each variable, in its units. The test is then that of dHSIC alone, on the values as they are.
    n_resamples, alpha, missing, strata, clusters, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        With ``variable_names``. Its reports name the order of interaction that was strongest.

    References
    ----------
    .. [1] Pfister, N., Bühlmann, P., Schölkopf, B. and Peters, J. (2018). Kernel-based tests for joint
       independence. Journal of the Royal Statistical Society, Series B, 80(1), 5-31.
       https://doi.org/10.1111/rssb.12235

    Examples
    --------
    Every pair of these is independent:

    >>> import numpy as np
    >>> from hsictest import hsic_joint_test
    >>> a, b, noise = np.random.default_rng(0).normal(size=(3, 100))
    >>> result = hsic_joint_test({"a": a, "b": b, "c": np.sign(a * b) * np.abs(noise)}, rng=0)
    >>> result.pvalue, result.variable_names
    (0.001, ('a', 'b', 'c'))
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    read = read_variables(data, variables, missing, strata, clusters)
    with showing(settings.progress), one_blas_thread():
        problem = (
            adaptive_problem(read, settings)
            if bandwidths is None
            else dhsic_problem(read, bandwidths, settings)
        )
        return result_of(solve(problem, settings))
