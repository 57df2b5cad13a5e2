"""Whether a regression's errors are independent of its regressors."""

from typing import Any

import numpy as np

from hsictest._inference.settings import read_settings
from hsictest._procedures.residual.problem import LinearModel, residual_test
from hsictest._readers.index import read_hints
from hsictest._readers.terms import factors_of, regressors_named, terms_of
from hsictest._report.result import TestResult
from hsictest._typing import Seed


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

    It catches both a wrong mean and unequal variance, by testing smooth functions of the residuals against
    curves in each regressor. Residuals are not exchangeable, so the null comes from a residual bootstrap that
    refits the model, after Sen and Sen (2014), and the level is approximate. Errors that depend on each
    other get a caution, and so does a fit with clustered or HAC standard errors.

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

    Notes
    -----
    Testing residuals against the regressors by HSIC, under a bootstrap that refits the model, is due to Sen
    and Sen (2014). The rest is hsictest's own: the regressors stay fixed, the errors are drawn from the
    residuals of a quantile regression, and the standardised residual z enters through asinh z for its level
    and √(1 + 4z²) for its spread.

    References
    ----------
    Sen, A. and Sen, B. (2014). Testing independence and goodness-of-fit in linear models. *Biometrika*,
    101(4), 927–942.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from hsictest import hsic_residual_test
    >>> households = sm.datasets.engel.load_pandas().data
    >>> fit = sm.OLS.from_formula("foodexp ~ income", households).fit()
    >>> hsic_residual_test(fit, rng=0).pvalue
    0.001
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    _check_least_squares(fit)
    model = fit.model
    names = list(model.exog_names)
    terms = terms_of(model)
    linear = LinearModel(
        names=names,
        exog=model.exog,
        endog=model.endog,
        weights=np.broadcast_to(model.weights, len(model.endog)),
        nobs_dropped=len(getattr(model.data, "missing_row_idx", None) or ()),
        hints=read_hints(model.data.row_labels),
        factors=factors_of(model, terms),
        cov_type=getattr(fit, "cov_type", "nonrobust"),
    )
    chosen = None if x is None else regressors_named(x, names, terms)
    return residual_test(linear, chosen, settings)


def _check_least_squares(fit: Any) -> None:
    from statsmodels.regression.linear_model import OLS, WLS

    model = getattr(fit, "model", None)
    if isinstance(model, WLS) and model.endog is None:
        raise ValueError(
            "The fit no longer holds its data, as after remove_data(). Fit the model again, or save it "
            "with remove_data=False."
        )
    if type(model) not in (OLS, WLS) or not hasattr(fit, "wresid"):
        of_model = "" if model is None else f" of a {type(model).__name__}"
        advice = " Call .fit() on it first." if isinstance(fit, WLS) else ""
        raise TypeError(
            "fit must be a statsmodels OLS or WLS model fitted by least squares, which the bootstrap refits, "
            f"not {type(fit).__name__}{of_model}.{advice}"
        )
    if getattr(fit, "regularized", False) and not np.all(fit.params):
        raise ValueError(
            "fit_regularized chose this model's regressors from the data, which the bootstrap cannot repeat. "
            "To test the chosen ones as if they were given, fit them alone with OLS or WLS."
        )
