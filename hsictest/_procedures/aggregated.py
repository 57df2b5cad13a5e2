"""The HSIC test aggregated over a collection of bandwidths."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

from hsictest import _validation as check
from hsictest._designs.reading import read_dataset
from hsictest._diagnostics.outliers import warn_if_one_value_sets_bandwidth
from hsictest._inference.corrections.two_stage import two_stage
from hsictest._inference.settings import is_ranked, read_settings
from hsictest._kernels.collection import Collection, choose
from hsictest._kernels.members import make_members
from hsictest._nulls.simulated.calibration import CORRECTIONS
from hsictest._problems.solve import solve
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.permutation import permutation_problem
from hsictest._report.result import TestResult, result_of
from hsictest._typing import Seed, WidthLike


@keeps_warnings
def hsic_aggregated_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    bandwidths: str | Collection | Sequence[tuple[WidthLike, WidthLike]] = "diagonal",
    weights: Literal["uniform", "exponential"] | Sequence[float] | None = None,
    correction: Literal["two-stage", "pooled"] = "two-stage",
    transform: Literal["rank"] | None = None,
    standardize: bool = True,
    n_resamples: int = 3000,
    n_correction: int = 500,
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
    """Test whether x and y are independent, by HSIC at several bandwidths at once.

    The defaults are the paper's Algorithm 2, with the collection and weights of its section 5.2. With several
    columns a side, the paper's bandwidths also need ``standardize=False``.

    Parameters
    ----------
    data, x, y
        A table and column names, or the values of the two sides, as in `hsic_indep_test`.
    bandwidths : str, Collection or list of pairs
        ``"diagonal"``, ``"grid"``, ``"sobolev"``, ``"nikolskii"`` or ``"star"``; a collection from
        `hsictest.bandwidths`; or ``(for_x, for_y)`` pairs in the data's units. Pairs that coincide on the
        data, as they do on a side of labels, are merged and their weights added.
    weights : {None, "uniform", "exponential"} or sequence of float
        Each pair's share of the level, normalised to sum to 1. None is the collection's own, and uniform for
        a list. ``"exponential"`` is the paper's weights for its collections, and in proportion to 1/k² for
        the k-th pair of the star or of a list.
    correction : {"two-stage", "pooled"}
        How to allow for trying several pairs. The paper's two-stage search has a level of up to
        ``alpha + 1 / (n_correction + 1)``, with a warning if that is over a fifth too high, and no
        p-value below ``1 / (n_correction + 1)``. The pooled correction has exact level.
    transform, standardize
        As in `hsic_single_test`.
    n_resamples : int
        The number of permutations; for ``"two-stage"``, those that give each pair's quantiles.
    n_correction : int
        The number of further permutations with which ``"two-stage"`` corrects the level. Only these can be
        cut short by `early_stop`.
    alpha, missing, strata, clusters, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        Its statistic, effect size and bandwidth are those of the most significant pair.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic_aggregated_test
    >>> angle = np.random.default_rng(0).uniform(0, 2 * np.pi, 80)
    >>> result = hsic_aggregated_test(np.cos(angle), np.sin(angle), rng=0)
    >>> result.reject, len(result.summary_frame())
    (True, 7)
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    check.one_of("correction", correction, CORRECTIONS)
    n_correction = check.count("n_correction", n_correction)
    standardize = check.flag("standardize", standardize)
    ranked = is_ranked(transform)
    dataset = read_dataset(data, x, y, missing=missing, strata=strata, clusters=clusters, takes_matrices=True)

    p = len(dataset.x.numeric_positions)
    q = len(dataset.y.numeric_positions)
    choice = choose(bandwidths, weights, dataset.nobs, p, q)
    members = make_members(dataset, choice, ranked=ranked, standardize=standardize)
    name = "Aggregated HSIC test on ranks" if ranked else "Aggregated HSIC test"
    method = f"{name}, {choice.label}, {correction} correction"
    if correction == "pooled":
        problem = permutation_problem(dataset, members, settings, method)
    else:
        second_stage = partial(two_stage, n_correction=n_correction)
        problem = permutation_problem(
            dataset, members, settings, method, correction=second_stage, n_correction=n_correction
        )
    finding = solve(problem, settings)
    # Too wide a kernel costs power, and casts no doubt on a rejection.
    if not (finding.reject or ranked):
        warn_if_one_value_sets_bandwidth(dataset, choice, members)
    return result_of(finding)
