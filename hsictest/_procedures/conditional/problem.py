"""The conditional test as a problem. Unless the covariates are labels, a regression takes them out."""

from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._data.ranks import rows_of_groups
from hsictest._designs.dataset import Dataset
from hsictest._diagnostics.covariates import determined, too_many_covariates
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._limits import check_conditional_sides
from hsictest._naming import names
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.signs import SignFlips
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._procedures.conditional.checks import doubt_about_clusters, doubts_about_fit
from hsictest._procedures.conditional.fitting import Regression, SharedFit, checked_fit
from hsictest._procedures.conditional.question import AfterRegression, WithinLabels
from hsictest._procedures.permutation import default_problem
from hsictest._regression.projection import Projector
from hsictest._regression.span import Groups, Span
from hsictest._statistics.cluster_terms import ClusterTerms
from hsictest._statistics.signed_sums import SIGN_GROUPS, ResidualTerms, SignedSums

_CAVEAT = "The level of this test is approximate: it rests on how well the covariates' effects are fitted."


def exact_problem(dataset: Dataset, settings: Settings) -> Problem:
    """For a design that holds the covariates fixed: the default test, in other words."""
    default = default_problem(dataset, settings, "Conditional HSIC test, exact within groups")
    return replace(default, question=WithinLabels.in_place_of(default.question))


def regression_problem(
    dataset: Dataset, regression: Regression, settings: Settings
) -> Problem[AfterRegression]:
    """`regression` is on the dataset's covariates. Call this, and solve it, under `one_blas_thread`."""
    check_conditional_sides(len(dataset.x.columns) * len(dataset.y.columns))
    fit = checked_fit(regression, dataset)
    members = fit.collection.members(Projector(fit.residuals_of_x), Projector(fit.residuals_of_y))
    found = [
        determined(fit.x),
        determined(fit.y),
        too_many_covariates(regression.covariates),
        doubt_about_clusters(dataset.design.clusters, settings.alpha),
        *doubts_about_fit(fit),
    ]
    question = AfterRegression(fit.dataset, members, fit=fit, doubts=tuple(filter(None, found)))
    return Problem(_method(fit), _resampling(fit, members, settings), question)


def _method(fit: SharedFit) -> str:
    parts = ["Conditional HSIC test", "flexible regression on the covariates"]
    if fit.widened is not None:
        repair = "comparing neighbours in" if fit.contrasts else "with local fits in"
        parts.append(f"{repair} {names([column.name for column in fit.widened.columns])}")
    return ", ".join([*parts, "pooled correction"])


def _resampling(fit: SharedFit, members: Members, settings: Settings) -> Resampling:
    kernels: Any = members.kernels
    statistic = SignedSums(kernels, members.weights, _terms(fit, generator(settings.seed, Stream.MARGINS)))
    null = SignFlips(
        statistic.n_signs, _CAVEAT, "" if fit.dataset.design.clusters is None else " of clusters"
    )
    return by_column_pairs(Resampling(statistic, null, statistic.observed[0]), members)


def _terms(fit: SharedFit, rng: np.random.Generator) -> ResidualTerms:
    clusters = fit.dataset.design.clusters
    if clusters is not None:
        return ClusterTerms(fit.span, rng, clusters)
    if fit.blocks is None:
        return ResidualTerms(fit.span, rng, None)
    signs = fit.blocks % SIGN_GROUPS
    # A block's sum has its true variance, whatever was fitted within the block.
    return ResidualTerms(Span(Groups(np.zeros_like(signs)), fit.span.basis), rng, rows_of_groups(signs))
