"""The measured level of the tests that have no exact guarantee, and the residual test's power."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset

import hsictest
from benchmarks.study.contenders import each
from benchmarks.study.store import Rows, Study, seed, tally

MARGINS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "Poisson(1)": lambda rng, n: rng.poisson(1.0, n),
    "five normal columns": lambda rng, n: rng.normal(size=(n, 5)),
}
#: The response, given two standard normal regressors and a generator. The first four are correct models.
REGRESSIONS = {
    "correct, normal errors": lambda x, rng: x.sum(axis=1) + rng.normal(size=len(x)),
    "correct, t(3) errors": lambda x, rng: x.sum(axis=1) + rng.standard_t(3, len(x)),
    "correct, skewed errors": lambda x, rng: x.sum(axis=1) + rng.exponential(size=len(x)),
    "correct, five-point response": lambda x, rng: rng.integers(1, 6, len(x)).astype(float),
    "missing square": lambda x, rng: x.sum(axis=1) + 0.3 * x[:, 0] ** 2 + rng.normal(size=len(x)),
    "missing wave": lambda x, rng: x.sum(axis=1) + np.sin(4 * x[:, 0]) + rng.normal(size=len(x)),
    "variance rising in x": lambda x, rng: x.sum(axis=1) + np.exp(0.25 * x[:, 0]) * rng.normal(size=len(x)),
    "variance U-shaped in x": lambda x, rng: (
        x.sum(axis=1) + (0.6 + 0.5 * abs(x[:, 0])) * rng.normal(size=len(x))
    ),
}


def run(study: Study) -> None:
    for k, case in enumerate(study.some(REGRESSIONS)):
        for nobs in study.some((30, 100) if k < 4 else (100,)):
            count = study.size(1000 if k < 4 else 400)
            study.point("residuals", {"case": case, "nobs": nobs}, partial(_residuals, case, nobs, count))
    for margin in study.some(MARGINS):
        for nobs in study.some((20, 200)):
            study.point(
                "approximations",
                {"margin": margin, "nobs": nobs},
                partial(_approximations, study, margin, nobs),
            )


def _approximations(study: Study, margin: str, nobs: int) -> Rows:
    rng = np.random.default_rng(seed(margin, nobs))
    data = [(MARGINS[margin](rng, nobs), MARGINS[margin](rng, nobs)) for _ in range(study.size(10_000))]
    rows = []
    for null in ("pearson3", "gamma"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pvalues = [hsictest.hsic_single_test(x, y, null=null, rng=0).pvalue for x, y in data]
        rows += [{"approximation": null, "alpha": alpha, **tally(pvalues, alpha)} for alpha in (0.05, 0.001)]
    return rows


def _residuals(case: str, nobs: int, count: int) -> Rows:
    def pvalues(x: Any, y: Any, k: int) -> tuple[float, float, float]:
        fit = sm.OLS(y, sm.add_constant(x)).fit()
        hsic = hsictest.hsic_residual_test(fit, n_resamples=199, rng=k, n_jobs=1)
        return (
            hsic.pvalue,
            float(linear_reset(fit, use_f=True).pvalue),
            het_breuschpagan(fit.resid, fit.model.exog)[1],
        )

    rng = np.random.default_rng(seed(case, nobs))
    data = [(x, REGRESSIONS[case](x, rng)) for x in rng.normal(size=(count, nobs, 2))]
    columns = zip(
        ("hsic_residual_test", "RESET", "Breusch-Pagan"), np.transpose(each(pvalues, data)), strict=True
    )
    return [{"test": test, **tally(column)} for test, column in columns]
