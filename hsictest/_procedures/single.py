"""The HSIC test at one bandwidth."""

from typing import Any, Literal

from hsictest import _validation as check
from hsictest._designs.reading import read_dataset
from hsictest._diagnostics.outliers import warn_if_one_value_sets_bandwidth
from hsictest._inference.settings import is_ranked, read_settings
from hsictest._kernels.collection import choose_one
from hsictest._kernels.members import KERNELS, make_members
from hsictest._problems.solve import solve
from hsictest._procedures.approximations import APPROXIMATIONS, approximate_problem
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.permutation import permutation_problem
from hsictest._report.result import TestResult, result_of
from hsictest._typing import Seed, WidthLike


@keeps_warnings
def hsic_single_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    bandwidth: WidthLike | tuple[WidthLike, WidthLike] = "sd",
    kernel: Literal["gaussian", "laplace", "distance"] = "gaussian",
    null: Literal["permutation", "pearson3", "gamma"] = "permutation",
    transform: Literal["rank"] | None = None,
    standardize: bool = True,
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
    """Test whether x and y are independent, by HSIC at one bandwidth.

    The defaults are the permutation test of the paper's section 2.1, whose level is exact. With several
    columns a side, the paper's bandwidth also needs ``standardize=False``.

    Parameters
    ----------
    data, x, y
        A table and column names, or the values of the two sides, as in `hsic_indep_test`.
    bandwidth : str, float or pair
        The σ of ``exp(-d² / 2σ²)``. A rule, worked out for each side: ``"sd"``, or the ``"median"`` or
        ``"mean"`` of the non-zero distances between rows. Or one number in the data's units. Or a pair
        ``(for_x, for_y)``, each a rule, a number, or one number per column, where ``inf`` leaves
        a column out.
    kernel : {"gaussian", "laplace", "distance"}
        With d the Euclidean distance in bandwidths: ``exp(-d² / 2)``, ``exp(-d)`` or ``-d``. With
        ``standardize=False``, the last gives the squared distance covariance.
    null : {"permutation", "pearson3", "gamma"}
        The last two need no resampling and are approximate: a fit to the first three exact permutation
        moments, and the two-moment fit to the V-statistic that other tools offer.
    transform : {None, "rank"}
        Whether to replace each numeric column by its mid-ranks. Bandwidths are then in ranks.
    standardize : bool
        Whether a rule works on standardised columns, which makes it free of units. Otherwise it gives one
        width for all columns of a side, as in the paper.
    n_resamples, alpha, missing, strata, clusters, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult

    See Also
    --------
    hsic_indep_test : Needs no choice of bandwidth.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Gretton, A., Fukumizu, K., Teo, C. H., Song, L., Schölkopf, B. and Smola, A. (2008). A kernel
    statistical test of independence. *Advances in Neural Information Processing Systems*, 20, 585–592.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic_single_test
    >>> x = np.linspace(-1, 1, 50)
    >>> statistic, pvalue = hsic_single_test(x, x**2, bandwidth="median", rng=0)
    >>> pvalue
    0.001
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    check.one_of("kernel", kernel, KERNELS)
    check.one_of("null", null, ("permutation", *APPROXIMATIONS))
    choice = choose_one(bandwidth)
    standardize = check.flag("standardize", standardize)
    ranked = is_ranked(transform)
    dataset = read_dataset(data, x, y, missing=missing, strata=strata, clusters=clusters, takes_matrices=True)

    members = make_members(dataset, choice, ranked=ranked, kernel=kernel, standardize=standardize)
    name = "Single HSIC test on ranks" if ranked else "Single HSIC test"
    kernel_name = "distance" if kernel == "distance" else kernel.capitalize()
    method = f"{name}, {kernel_name} kernel"
    if null == "permutation":
        problem = permutation_problem(dataset, members, settings, method)
    else:
        problem = approximate_problem(dataset, members, settings, null, method)
    finding = solve(problem, settings)
    # Too wide a kernel costs power, and casts no doubt on a rejection.
    if not (finding.reject or ranked or kernel == "distance"):
        warn_if_one_value_sets_bandwidth(dataset, choice, members)
    return result_of(finding)
