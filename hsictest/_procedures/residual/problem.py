"""The residual test as a problem, from a linear model's numbers. Python and R both come here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.rounding import merge_rounding
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.independent import IndependentRows
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._language import argument
from hsictest._limits import check_table_size
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.solve import solve
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.residual.checks import dependent_errors, robust_covariance
from hsictest._procedures.residual.members import residual_members
from hsictest._procedures.residual.question import Residuals
from hsictest._regression.ties import with_ties_restored
from hsictest._report.result import TestResult, result_of
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._statistics.residual_features import ResidualFeatures
from hsictest._typing import Array

METHOD = "HSIC test of regression residuals, smooth features, pooled correction"
_FEWEST_RESIDUAL_DF = 4
# With fewer resamples for the fit of the members' tails, small p-values would vary more with the seed.
_FIT_RESAMPLES = 1_000


@dataclass(frozen=True)
class LinearModel:
    """A least-squares fit. Every array has an entry for each row that has no missing value."""

    names: list[str]
    exog: Array
    endog: Array
    weights: Array
    nobs_dropped: int
    hints: Hints
    #: For each column that is a contrast of a factor, that factor.
    factors: Mapping[int, Column] = field(default_factory=dict)
    #: statsmodels' name for the kind of standard errors.
    cov_type: str = "nonrobust"


@keeps_warnings
def residual_test(model: LinearModel, chosen: list[int] | None, settings: Settings) -> TestResult:
    """`chosen` are the positions of the regressors to test against; by default all."""
    with showing(settings.progress), one_blas_thread():
        return result_of(solve(_problem(model, chosen, settings), settings))


def _problem(model: LinearModel, chosen: list[int] | None, settings: Settings) -> Problem:
    _check_numbers(model)
    used = model.weights > 0
    varying = _varying(model.exog[used], chosen)
    basis, residuals = _fit(model.exog[used], model.endog[used], model.weights[used])
    regressors = [Column(model.names[k], values) for k, values in varying.items()]
    design = IndependentRows(len(used), hints=model.hints).take(used)
    dataset = make_dataset(regressors, [Column("the residual", residuals)], design)
    dataset = replace(dataset, nobs_dropped=model.nobs_dropped)

    factors = _factors(model, list(varying), used)
    members = residual_members(dataset, factors)
    resampling = _resampling(dataset, members, basis, settings)
    question = Residuals(
        dataset,
        members,
        factors=factors,
        nobs_weightless=int(np.count_nonzero(~used)),
        doubt=robust_covariance(model.cov_type) or dependent_errors(dataset, basis),
    )
    return Problem(METHOD, resampling, question)


def _factors(model: LinearModel, positions: list[int], used: Array) -> list[Column | None]:
    tested = {factor: factor.take(used) for factor in set(model.factors.values())}
    return [tested[model.factors[k]] if k in model.factors else None for k in positions]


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


def _check_numbers(model: LinearModel) -> None:
    if np.ndim(model.endog) != 1:
        raise ValueError("The model has several responses. Fit each by itself, and test those fits.")
    if not all(np.isfinite(part).all() for part in (model.exog, model.endog, model.weights)):
        raise ValueError(
            "The model has missing or infinite values. Make them all NaN, and fit it with "
            f"{argument('missing', 'drop')}."
        )


def _varying(exog: Array, chosen: list[int] | None) -> dict[int, Array]:
    """Return the values of each regressor that varies by more than rounding error, by its position."""
    candidates = range(exog.shape[1]) if chosen is None else chosen
    merged = {k: merge_rounding(np.array(exog[:, k], dtype=float)) for k in candidates}
    varying = {k: values for k, values in merged.items() if np.ptp(values) > 0}
    if varying:
        return varying
    if chosen is None:
        raise ValueError(
            "No regressor varies, so the errors have nothing to depend on. Add one to the model."
        )
    raise ValueError("x names no regressor that varies. Name one that does, or leave x out.")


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
    if is_exact or len(endog) < basis.shape[1] + _FEWEST_RESIDUAL_DF:
        raise ValueError(
            f"The model fits exactly, or has under {_FEWEST_RESIDUAL_DF} residual degrees of freedom: "
            "nothing is left to test."
        )
    return basis, with_ties_restored(residuals, float(np.median(np.abs(residuals))))
