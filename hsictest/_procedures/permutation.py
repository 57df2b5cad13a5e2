"""The problem of every test that rearranges y's rows as its design allows: single, aggregated and default."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.summaries.centring import MAX_KEPT_ROWS
from hsictest._findings.columns import ColumnTests
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.settings import Settings
from hsictest._kernels.default import default_description, default_members
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.members import Members
from hsictest._language import argument
from hsictest._limits import MAX_COLUMN_PAIRS, check_table_size
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.solve import solve
from hsictest._problems.two_sides import PreciseTwoSides
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._statistics.base import Statistic
from hsictest._statistics.hsic import measure_kernels
from hsictest._statistics.wide import permutation_statistic
from hsictest._typing import Array
from hsictest._warnings import collect_warnings, warn_of


def default_problem(dataset: Dataset, settings: Settings, name: str | None = None) -> Problem:
    """`name` opens the method's description."""
    members = default_members(dataset)
    if name is None:
        name = "Aggregated HSIC test with a matrix" if dataset.has_matrix else "Aggregated HSIC test on ranks"
    return permutation_problem(dataset, members, settings, f"{name}, {default_description(members)}")


def permutation_problem(
    dataset: Dataset,
    members: Members,
    settings: Settings,
    method: str,
    correction: CorrectionMaker = pooled,
    n_correction: int = 0,
) -> Problem:
    check_size(members, settings.n_resamples + n_correction)
    null = dataset.design.null(dataset)
    # Features give the same digits to the report as to the resamples.
    has_features, _ = members.kernels.of_each(lambda kernel: isinstance(kernel, FeatureKernel))
    rough = np.flatnonzero(~has_features).tolist()
    statistic, precise = _set_up(dataset, members, rough, null.draws_used(settings.n_resamples), settings)
    if not statistic.is_accurate:
        warn_of(
            "an extreme outlier has set the bandwidth, and the other rows differ by little more than "
            "rounding error",
            "The p-value is valid but may miss dependence. "
            f"Use {argument('transform', 'rank')} or {argument('bandwidth', 'median')}.",
            UserWarning,
        )
    resampling = by_column_pairs(Resampling(statistic, null, dataset.pairing, correction), members)
    later = column_tests_for_later(dataset, settings)
    return Problem(method, resampling, PreciseTwoSides(dataset, members, later, rough=rough, precise=precise))


def column_tests_for_later(dataset: Dataset, settings: Settings) -> Callable[[], ColumnTests]:
    """For a test that did not look at single columns: how to do so on demand, as the default test does."""
    here = replace(settings, executor=None)
    return partial(_column_tests, dataset.x.columns, dataset.y.columns, dataset.design, here)


def check_size(members: Members, n_resamples: int) -> None:
    """Refuse a null distribution that is too large to keep."""
    n_shown = len(members.weights)
    if members.has_families:
        # Those on the whole sides, and about as many on any strongest pair of columns.
        n_shown = (1 + members.has_columns) * int(np.count_nonzero(members.families < 0))
    check_table_size(n_resamples, n_shown)


def _set_up(
    dataset: Dataset, members: Members, rough: list[int], n_draws: int, settings: Settings
) -> tuple[Statistic, Array]:
    """Return the statistic for the resamples, and the `rough` members' observed values to more digits."""
    kernels = members.kernels
    jobs: list[Callable[[], Any]] = [
        partial(precise_statistics, [kernels[k] for k in rough], dataset.pairing) if rough else list,
        partial(permutation_statistic, members, n_draws),
    ]
    # A second core can overlap the two.
    threads = settings.threads if dataset.nobs > MAX_KEPT_ROWS else 1
    with showing(settings.progress) as progress:
        measure_kernels(kernels, settings.threads, progress)
        precise, statistic = in_order([(0, job) for job in jobs], threads, progress)
    return statistic, precise


def _column_tests(
    x: Sequence[Column], y: Sequence[Column], design: Design, settings: Settings
) -> ColumnTests:
    dataset = make_dataset(x, y, design)
    if dataset.n_column_pairs > MAX_COLUMN_PAIRS:
        raise ValueError(
            f"That is {dataset.n_column_pairs:,} pairs of columns, and column_frame() is limited to "
            f"{MAX_COLUMN_PAIRS:,}. Use hsic_screen on the columns of interest."
        )
    with collect_warnings():
        if dataset.has_matrix:
            return _each_against_the_matrix(dataset, settings)
        tests = solve(default_problem(dataset, settings), settings).details.columns
    assert tests is not None
    return tests


def _each_against_the_matrix(dataset: Dataset, settings: Settings) -> ColumnTests:
    pairs = list(itertools.product(dataset.x.varying_positions, dataset.y.varying_positions))
    findings = []
    for i, j in pairs:
        own = make_dataset([dataset.x.columns[i]], [dataset.y.columns[j]], dataset.design)
        findings.append(solve(default_problem(own, settings), settings))
    x, y = np.array(pairs).T
    return ColumnTests(
        x,
        y,
        effect_sizes=np.array([finding.effect_size for finding in findings]),
        pvalues=np.array([finding.pvalue for finding in findings]),
        strongest=None,
        smallest_pvalue=1 / (1 + settings.n_resamples),
    )
