"""The residual test's power, beside the usual checks of a regression."""

from functools import partial
from typing import Any

import numpy as np
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset

import hsictest
from benchmarks.store import Rows, Study, seed, tally
from benchmarks.study.contenders import each

#: The response, given two standard normal regressors and a generator.
WRONG_MODELS = {
    "missing square": lambda x, rng: x.sum(axis=1) + 0.3 * x[:, 0] ** 2 + rng.normal(size=len(x)),
    "missing wave": lambda x, rng: x.sum(axis=1) + np.sin(4 * x[:, 0]) + rng.normal(size=len(x)),
    "variance rising in x": lambda x, rng: x.sum(axis=1) + np.exp(0.25 * x[:, 0]) * rng.normal(size=len(x)),
    "variance U-shaped in x": lambda x, rng: (
        x.sum(axis=1) + (0.6 + 0.5 * abs(x[:, 0])) * rng.normal(size=len(x))
    ),
}


def run(study: Study) -> None:
    for case in study.some(WRONG_MODELS):
        study.point("residuals", {"case": case}, partial(_residuals, case, 100, study.size(1000)))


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
    data = [(x, WRONG_MODELS[case](x, rng)) for x in rng.normal(size=(count, nobs, 2))]
    columns = zip(
        ("hsic_residual_test", "RESET", "Breusch-Pagan"), np.transpose(each(pvalues, data)), strict=True
    )
    return [{"test": test, **tally(column)} for test, column in columns]
