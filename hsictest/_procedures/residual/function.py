"""Whether a fitted model has missed something."""

from typing import Any

from hsictest._inference.settings import read_settings
from hsictest._models.from_statsmodels.read import read_fit
from hsictest._procedures.residual.problem import residual_test
from hsictest._report.result import TestResult
from hsictest._typing import Seed


def hsic_residual_test(
    fit: Any,
    *,
    x: Any = None,
    clusters: Any = None,
    n_resamples: int = 999,
    alpha: float = 0.05,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether a fitted model has missed something, and say what.

    It looks for a curve in any regressor, an interaction, a spread that changes, overdispersion and, in a
    series, memory that is left. Residuals are not exchangeable, so the level is approximate. Errors that
    depend on each other more than the model allows get a caution, as do separation and a fit that did not
    converge.

    Parameters
    ----------
    fit : statsmodels results
        From the formula or the array interface, of OLS, WLS, GLM, Logit, Probit, Poisson, NegativeBinomial,
        GEE, MixedLM, ARIMA, SARIMAX, AutoReg or GLSAR. Offsets, exposure, weights and trials are honoured.
    x : str, list of str, or array_like, optional
        What to test the errors against: regressors, ``"fitted"``, columns of the model's data that it leaves
        out, or values. A variable stands for all the terms that are computed from it, such as ``C(Diet)``.
        By default all regressors and, for a series, its own past.
    clusters : str, list of str, or array_like, optional
        Rows of one cluster may depend on each other in any way. By default, the groups that the fit names.
    n_resamples, alpha, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult

    Notes
    -----
    For least squares on independent rows, the null is a bootstrap that refits the model, after Sen
    and Sen (2014). The rest is hsictest's own: the regressors stay fixed, the errors are drawn from the
    residuals of a quantile regression, and the standardised residual z enters through asinh z for its level
    and √(1 + 4z²) for its spread. Every other model is tested without refits: features of the regressors lose
    what its parameters could fit, as in Neyman's C(α) test, and the signs of the rows or clusters are
    flipped.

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
    return residual_test(read_fit(fit), x, clusters, settings)
