"""One residual test, from a linear model's numbers to its result. Python and R both come here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._data.rounding import merge_rounding
from hsictest._data.sample import Sample, make_sample
from hsictest._diagnostics.residuals import dependent_errors, robust_covariance
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.outcome import Outcome
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._limits import check_table_size
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._procedures.column_tests import by_columns, split_off_columns
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.residual.members import residual_members
from hsictest._procedures.results import build_result
from hsictest._regression.ties import with_ties_restored
from hsictest._report.residuals import ResidualData
from hsictest._report.result import TestResult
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
    #: What the rows' index says of their order.
    layout: Layout
    #: For each column that is a contrast of a factor, that factor.
    factors: Mapping[int, Column] = field(default_factory=dict)
    #: statsmodels' name for the kind of standard errors.
    cov_type: str = "nonrobust"


@keeps_warnings
def residual_test(model: LinearModel, chosen: list[int] | None, settings: Settings) -> TestResult:
    """`chosen` are the positions of the regressors to test against; by default all."""
    _check_numbers(model)
    used = model.weights > 0
    varying = _varying(model.exog[used], chosen)
    positions = list(varying)
    with showing(settings.progress), one_blas_thread():
        basis, residuals = _fit(model.exog[used], model.endog[used], model.weights[used])
        regressors = [Column(model.names[k], values) for k, values in varying.items()]
        sample = make_sample(regressors, [Column("the residual", residuals)], model.layout.take(used))
        sample = replace(sample, nobs_dropped=model.nobs_dropped)
        factors = _factors(model, positions, used)
        members, columns = residual_members(sample, factors), None
        outcome = _resample(sample, members, basis, settings)
        families = outcome.reference.families
        aspects = [members.y[k].multiple for k in ([outcome.best] if families is None else families.best)]
        if members.has_columns:
            members, shown, columns = split_off_columns(sample, members, outcome)
            outcome = outcome.narrowed(shown)
        data = ResidualData.of(
            sample,
            factors,
            aspects,
            nobs_weightless=int(np.count_nonzero(~used)),
        )
        doubt = robust_covariance(model.cov_type) or dependent_errors(sample, basis)
        cautions = [*outcome.reference.cautions, *([doubt] if doubt else [])]
        result = build_result(
            sample, members, outcome, outcome.statistics, cautions, METHOD, settings, columns, data
        )
    return replace(result, y_names=("residuals",))


def _factors(model: LinearModel, positions: list[int], used: Array) -> list[Column | None]:
    tested = {factor: factor.take(used) for factor in set(model.factors.values())}
    return [tested[model.factors[k]] if k in model.factors else None for k in positions]


def _resample(sample: Sample, members: Members, basis: Array, settings: Settings) -> Outcome:
    # Of several regressors, only the strongest keeps its resamples.
    check_table_size(settings.n_resamples, len(members.weights) // len(sample.x.columns))
    correction: CorrectionMaker = partial(pooled, fit_resamples=_FIT_RESAMPLES)
    if members.has_columns:
        correction, settings = by_columns(members, settings, _FIT_RESAMPLES)
    kernels: Any = members.kernels
    residuals = sample.y.columns[0].values[sample.x.order]
    basis = basis[sample.x.order]
    statistic = ResidualFeatures(kernels, members.weights, basis)
    return run(statistic, ResidualBootstrap(residuals, basis), correction, [residuals[None]], settings)[0]


def _check_numbers(model: LinearModel) -> None:
    if np.ndim(model.endog) != 1:
        raise ValueError("The model has several responses. Fit each by itself, and test those fits.")
    if not all(np.isfinite(part).all() for part in (model.exog, model.endog, model.weights)):
        raise ValueError(
            'The model has missing or infinite values. Make them all NaN, and fit it with missing="drop".'
        )


def _varying(exog: Array, chosen: list[int] | None) -> dict[int, Array]:
    """Return the values of each regressor that varies by more than rounding error, by its position."""
    candidates = range(exog.shape[1]) if chosen is None else chosen
    merged = {k: merge_rounding(np.array(exog[:, k], dtype=float)) for k in candidates}
    varying = {k: values for k, values in merged.items() if np.ptp(values) > 0}
    if not varying:
        raise ValueError(
            "No regressor varies, so the errors have nothing to depend on. Add one to the model."
            if chosen is None
            else "x names no regressor that varies. Name one that does, or leave x out."
        )
    return varying


def _fit(exog: Array, endog: Array, weights: Array) -> tuple[Array, Array]:
    """Return orthonormal columns that span the weighted model, and the weighted residuals."""
    roots = np.sqrt(weights)
    design, response = exog * roots[:, None], endog * roots
    sizes = np.abs(design).max(axis=0)
    vectors, values, _ = np.linalg.svd(design / np.where(sizes > 0, sizes, 1.0), full_matrices=False)
    basis = vectors[:, values > values[0] * max(design.shape) * np.finfo(float).eps]
    residuals = response - basis @ (response @ basis)
    is_exact = residuals.std() <= 1e-13 * np.abs(response).max()
    if is_exact or len(endog) < basis.shape[1] + _FEWEST_RESIDUAL_DF:
        raise ValueError(
            f"The model fits exactly, or has under {_FEWEST_RESIDUAL_DF} residual degrees of freedom: "
            "nothing is left to test."
        )
    return basis, with_ties_restored(residuals, float(np.median(np.abs(residuals))))
