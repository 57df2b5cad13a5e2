"""The residual test's power, beside the usual checks of a regression."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset

import hsictest
from benchmarks.harness.aliases import Array, Rows
from benchmarks.harness.rejections import seed, tally
from benchmarks.harness.store import Store
from benchmarks.study.contenders import each_by_key

NOBS = 100
#: The response, given two standard normal regressors and a generator.
WRONG_MODELS = {
    "missing square": lambda x, rng: x.sum(axis=1) + 0.3 * x[:, 0] ** 2 + rng.normal(size=len(x)),
    "missing wave": lambda x, rng: x.sum(axis=1) + np.sin(4 * x[:, 0]) + rng.normal(size=len(x)),
    "variance rising in x": lambda x, rng: x.sum(axis=1) + np.exp(0.25 * x[:, 0]) * rng.normal(size=len(x)),
    "variance U-shaped in x": lambda x, rng: (
        x.sum(axis=1) + (0.6 + 0.5 * abs(x[:, 0])) * rng.normal(size=len(x))
    ),
}


def run(store: Store) -> None:
    for case in store.some(WRONG_MODELS):
        store.record("residuals", {"case": case}, partial(_powers, case, store.size(1000)))


def _powers(case: str, samples: int) -> Rows:
    rng = np.random.default_rng(seed(case, NOBS))
    regressors = rng.normal(size=(samples, NOBS, 2))
    data = [(x, WRONG_MODELS[case](x, rng)) for x in regressors]
    return [{"test": test, **tally(pvalues)} for test, pvalues in each_by_key(_pvalues, data).items()]


def _pvalues(x: Array, y: Array, k: int) -> dict[str, float]:
    fit = sm.OLS(y, sm.add_constant(x)).fit()
    return {
        "hsic_residual_test": hsictest.hsic_residual_test(fit, n_resamples=199, rng=k, n_jobs=1).pvalue,
        "RESET": float(linear_reset(fit, use_f=True).pvalue),
        "Breusch-Pagan": het_breuschpagan(fit.resid, fit.model.exog)[1],
    }
