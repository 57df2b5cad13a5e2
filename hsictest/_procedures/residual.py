"""Whether a regression's errors are independent of its regressors."""

from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout, row_times
from hsictest._data.rounding import merge_rounding
from hsictest._data.sample import make_sample
from hsictest._data.terms import regressors_named, terms_of
from hsictest._inference.settings import Settings, read_settings
from hsictest._nulls.blurring import fit_error, narrowest_width, noise_needed
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._nulls.seeds import Stream, generator
from hsictest._procedures.default import default_description, default_members
from hsictest._procedures.permutation import permutation_test
from hsictest._report.result import TestResult
from hsictest._typing import Array, Seed


def hsic_residual_test(
    fit: Any,
    *,
    x: Any = None,
    n_resamples: int = 999,
    alpha: float = 0.05,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether the errors of a linear regression are independent of its regressors.

    It catches both a wrong mean and unequal variance. The statistic is that of `hsic_indep_test`. Residuals
    are not exchangeable, so the null comes from a residual bootstrap that refits the model, after Sen and
    Sen (2014), and the level is approximate. Where the errors may crowd on a few values, seeded noise is
    added to the residuals first; otherwise the fit's own error would pass for dependence.

    Parameters
    ----------
    fit : statsmodels RegressionResults
        An OLS or WLS fit, from the formula or the array interface. For WLS the weighted errors are tested.
    x : str or list of str, optional
        The regressors to test against, from ``fit.model.exog_names``. A term of the formula, such as
        ``"C(Diet)"`` or just ``"Diet"``, stands for all its columns. By default all but the constant.
    n_resamples, alpha, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from hsictest import hsic_residual_test
    >>> households = sm.datasets.engel.load_pandas().data
    >>> fit = sm.OLS.from_formula("foodexp ~ income", households).fit()
    >>> hsic_residual_test(fit, rng=0).pvalue
    0.001
    """
    from statsmodels.regression.linear_model import OLS, WLS

    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    model = getattr(fit, "model", None)
    if isinstance(model, WLS) and model.endog is None:
        raise ValueError(
            "The fit no longer holds its data, as after remove_data(). Fit the model again, or save it "
            "with remove_data=False."
        )
    if type(model) not in (OLS, WLS) or not hasattr(fit, "wresid"):
        advice = " Call .fit() on it first." if isinstance(fit, WLS) else ""
        raise TypeError(
            "fit must be a statsmodels OLS or WLS model fitted by least squares, which the bootstrap refits, "
            f"not {type(fit).__name__}{'' if model is None else f' of a {type(model).__name__}'}.{advice}"
        )
    assert model is not None
    weights = np.broadcast_to(model.weights, len(model.endog))
    dropped = len(getattr(model.data, "missing_row_idx", None) or ())
    if getattr(fit, "regularized", False) and not np.all(fit.params):
        raise ValueError(
            "fit_regularized chose this model's regressors from the data, which the bootstrap cannot repeat. "
            "To test the chosen ones as if they were given, fit them alone with OLS or WLS."
        )
    times = row_times(model.data.row_labels)
    names = list(model.exog_names)
    chosen = None if x is None else regressors_named(x, names, terms_of(model))
    return residual_test(names, model.exog, model.endog, weights, chosen, dropped, settings, times)


def residual_test(
    names: list[str], exog: Array, endog: Array, weights: Array, chosen: list[int] | None, dropped: int,
    settings: Settings, times: Array | None = None,
) -> TestResult:  # fmt: skip
    if np.ndim(endog) != 1:
        raise ValueError("The model has several responses. Fit each by itself, and test those fits.")
    if not all(np.isfinite(part).all() for part in (exog, endog, weights)):
        raise ValueError(
            'The model has missing or infinite values. Make them all NaN, and fit it with missing="drop".'
        )
    used = weights > 0
    exog, endog, roots = exog[used], endog[used], np.sqrt(weights[used])
    basis = _orthonormal_basis(exog * roots[:, None])
    residuals = _residuals(endog * roots, basis)
    if len(endog) < basis.shape[1] + 4 or residuals.std() <= 1e-13 * np.abs(endog * roots).max():
        raise ValueError(
            "The model fits exactly, or has under 4 residual degrees of freedom: nothing is left to test."
        )
    error = fit_error(*basis.shape)
    noise = noise_needed(residuals, error) * generator(settings.seed, Stream.MARGINS).normal(size=len(endog))
    residuals = _residuals(residuals + residuals.std() * noise, basis)

    positions = range(len(names)) if chosen is None else chosen
    columns = (Column(names[k], merge_rounding(np.array(exog[:, k], dtype=float))) for k in positions)
    regressors = [column for column in columns if np.ptp(column.values) > 0]
    if not regressors:
        raise ValueError(
            "No regressor varies, so the errors have nothing to depend on. Add one to the model."
            if chosen is None
            else "x names no regressor that varies. Name one that does, or leave x out."
        )
    layout = Layout(len(endog), times=None if times is None else times[used])
    sample = make_sample(regressors, [Column("the residual", residuals)], layout)
    sample = replace(sample, nobs_dropped=dropped + int((~used).sum()))
    members, null = (
        default_members(sample, narrowest_width(error)),
        ResidualBootstrap(sample, residuals, basis),
    )
    result = permutation_test(
        sample, members, null, settings, f"HSIC test of regression residuals, {default_description(members)}"
    )
    return replace(result, y_names=("residuals",))


def _orthonormal_basis(design: Array) -> Array:
    sizes = np.abs(design).max(axis=0)
    vectors, values, _ = np.linalg.svd(design / np.where(sizes > 0, sizes, 1.0), full_matrices=False)
    return vectors[:, values > values[0] * max(design.shape) * np.finfo(float).eps]


def _residuals(response: Array, basis: Array) -> Array:
    return response - np.einsum("ik,k->i", basis, np.einsum("ik,i->k", basis, response))
