"""The test of a least-squares fit on independent rows, whose bootstrap refits the model."""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.independent import IndependentRows
from hsictest._findings.residual_view import ResidualView
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._limits import check_table_size
from hsictest._models.generalised import LeastSquares
from hsictest._models.terms import Choice, Role, Term, regressor, variables_behind
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._procedures.residual import checks
from hsictest._procedures.residual.dependent_errors import dependent_errors
from hsictest._procedures.residual.flipping import flipping_problem
from hsictest._procedures.residual.refitting_members import residual_members
from hsictest._procedures.residual.refitting_question import Residuals
from hsictest._regression.ties import with_ties_restored
from hsictest._statistics.residual_features import ResidualFeatures
from hsictest._typing import Array

METHOD = "HSIC test of regression residuals, smooth features, pooled correction"
# With fewer resamples for the fit of the members' tails, small p-values would vary more with the seed.
_FIT_RESAMPLES = 1_000


def refitting_problem(model: LeastSquares, choice: Choice, settings: Settings) -> Problem:
    frame = model.frame
    rows = model.rows
    terms = [Term(regressor(frame, k, rows), Role.REGRESSOR) for k in choice.positions] + choice.others
    of_rows = {factor: factor.take(rows) for factor in set(frame.factors.values())}
    factors = [of_rows[frame.factors[k]] if k in frame.factors else None for k in choice.positions]
    factors += [None] * len(choice.others)
    behind = [*variables_behind(model, choice.positions), *([term.column] for term in choice.others)]
    shown = [own[0] if len(own) == 1 else term.column for own, term in zip(behind, terms, strict=True)]
    varies = [np.ptp(term.column.values) > 0 for term in terms]
    terms = list(compress(terms, varies))
    factors = list(compress(factors, varies))
    checks.require_regressor(len(terms), is_default=choice.is_default)

    basis, residuals = _fit(frame.exog[rows], (model.response - model.offset)[rows], model.weights[rows])
    design = IndependentRows(len(rows), hints=frame.hints.take(rows))
    dataset = make_dataset([term.column for term in terms], [Column("the residual", residuals)], design)
    dataset = replace(dataset, nobs_dropped=frame.nobs_dropped)
    members = residual_members(dataset, terms, factors)
    question = Residuals(
        dataset,
        members,
        terms=[
            term._replace(column=column) for term, column in zip(terms, compress(shown, varies), strict=True)
        ],
        seek_interaction=partial(_interaction, model, choice, settings.threads),
        nobs_weightless=len(frame.exog) - len(np.unique(rows)),
        doubt=checks.robust_covariance(model.cov_type)
        or dependent_errors(dataset, basis, model.response[rows], by_ranks=True),
    )
    return Problem(METHOD, _resampling(dataset, members, basis, settings), question)


def _interaction(model: LeastSquares, choice: Choice, threads: int) -> tuple[str, ResidualView] | None:
    """No member here looks at one pair, and a strong interaction looks like a change of spread.

    The other models' test can tell them apart. It chooses only the words, so it needs no seed of the user's.
    """
    if model.fits_exactly:
        return None
    settings = Settings(threads=threads)
    problem = flipping_problem(model, choice, None, settings)
    return problem.question.interaction(problem.inference.outcome(settings))


def _resampling(dataset: Dataset, members: Members, basis: Array, settings: Settings) -> Resampling:
    # Of several regressors, only the strongest keeps its resamples.
    check_table_size(settings.n_resamples, len(members.weights) // len(dataset.x.columns))
    kernels: Any = members.kernels
    residuals = dataset.y.columns[0].values[dataset.x.order]
    basis = basis[dataset.x.order]
    resampling = Resampling(
        ResidualFeatures(kernels, members.weights, basis),
        ResidualBootstrap(residuals, basis),
        observed=residuals,
        correction=partial(pooled, fit_resamples=_FIT_RESAMPLES),
    )
    return by_column_pairs(resampling, members, _FIT_RESAMPLES)


def _fit(exog: Array, endog: Array, weights: Array) -> tuple[Array, Array]:
    """Return orthonormal columns that span the weighted model, and the weighted residuals."""
    roots = np.sqrt(weights)
    regressors = exog * roots[:, None]
    response = endog * roots
    sizes = np.abs(regressors).max(axis=0)
    vectors, values, _ = np.linalg.svd(regressors / np.where(sizes > 0, sizes, 1.0), full_matrices=False)
    rank_tolerance = values[0] * max(regressors.shape) * np.finfo(float).eps
    basis = vectors[:, values > rank_tolerance]
    residuals = response - basis @ (response @ basis)
    is_exact = residuals.std() <= 1e-13 * np.abs(response).max()
    checks.require_residuals(len(endog) - basis.shape[1], is_exact=is_exact)
    return basis, with_ties_restored(residuals, float(np.median(np.abs(residuals))))
