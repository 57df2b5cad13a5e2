"""Models that have missed something, and the named tests that look for it."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit

from benchmarks.harness.aliases import Array, Rng

NOBS = 400


class Misfit(NamedTuple):
    family: str
    #: From the regressors a and b: what the linear predictor lacks, and for counts and amounts the true α.
    missed: Callable[[Array, Array], Array | float]
    alpha: Callable[[Array], Array | float] = lambda a: 0.0


def _nothing(a: Array, b: Array) -> float:
    return 0.0


WRONG = {
    "logit, a square": Misfit("binomial", lambda a, b: 0.3 * a**2),
    "logit, a wave": Misfit("binomial", lambda a, b: 0.65 * np.sin(3 * a)),
    "logit, an interaction": Misfit("binomial", lambda a, b: 0.45 * a * b),
    "Poisson, a square": Misfit("poisson", lambda a, b: 0.075 * a**2),
    "Poisson, a step": Misfit("poisson", lambda a, b: 0.42 * (a > 0.5)),
    "Poisson, an interaction": Misfit("poisson", lambda a, b: 0.11 * a * b),
    "Poisson, overdispersed where a is low": Misfit("poisson", _nothing, lambda a: 0.5 * (a < 0)),
    "negative binomial, α rises with a": Misfit("negbin", _nothing, lambda a: 0.5 * np.exp(0.7 * a)),
    "gamma, dispersion high at both ends of a": Misfit("Gamma", _nothing, lambda a: 0.3 + 0.08 * a**2),
}


def draw(case: str, rng: Rng) -> pd.DataFrame:
    misfit = WRONG[case]
    a, b = rng.normal(size=(2, NOBS))
    missed = misfit.missed(a, b)
    if misfit.family == "binomial":
        y = rng.random(NOBS) < expit(0.8 * a + 0.5 * b - 0.3 + missed)
    else:
        alpha = np.maximum(misfit.alpha(a), 1e-9)
        means = np.exp(0.5 + 0.4 * a + 0.3 * b + missed) * rng.gamma(1 / alpha, alpha, NOBS)
        y = means if misfit.family == "Gamma" else rng.poisson(means)
    return pd.DataFrame({"y": y.astype(float), "a": a, "b": b})


def fit(case: str, y: Any, regressors: Any) -> Any:
    exog = sm.add_constant(regressors)
    families = {
        "binomial": sm.families.Binomial(),
        "poisson": sm.families.Poisson(),
        "Gamma": sm.families.Gamma(sm.families.links.Log()),
    }
    family = WRONG[case].family
    if family == "negbin":
        return sm.NegativeBinomial(y, exog).fit(disp=0, maxiter=200)
    return sm.GLM(y, exog, families[family]).fit()


def link_test(case: str, data: pd.DataFrame) -> float:
    """Pregibon's: add the square of the linear predictor."""
    index = np.asarray(fit(case, data["y"], data[["a", "b"]]).predict(which="linear"))
    return float(np.asarray(fit(case, data["y"], np.column_stack([index, index**2])).pvalues)[2])


def hosmer_lemeshow(case: str, data: pd.DataFrame) -> float:
    """In ten groups by the fitted mean. For other laws than the binomial, with their own variance."""
    found = fit(case, data["y"], data[["a", "b"]])
    means = np.asarray(found.predict())
    if WRONG[case].family == "negbin":
        variances = means + found.params["alpha"] * means**2
    else:
        variances = found.scale * found.family.variance(means)
    groups = pd.qcut(means, 10, labels=False)
    statistic = np.sum(np.bincount(groups, data["y"] - means) ** 2 / np.bincount(groups, variances))
    return float(stats.chi2.sf(statistic, 8))


def dharma(case: str, samples: list[pd.DataFrame]) -> dict[str, Array]:
    """Return the p-values of DHARMa's tests. DHARMA_RSCRIPT names an Rscript that has it."""
    family = WRONG[case].family
    model = {"negbin": "MASS::glm.nb(y ~ a + b, d)", "Gamma": 'glm(y ~ a + b, Gamma("log"), d)'}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "samples.csv"
        pd.concat(samples, keys=range(len(samples)), names=["sample", "row"]).to_csv(path)
        code = f"""
            samples <- read.csv("{path}")
            pvalues <- sapply(split(samples, samples$sample), function(d) {{
              d <<- d
              found <- DHARMa::simulateResiduals({model.get(family, f"glm(y ~ a + b, {family}, d)")})
              c(
                DHARMa::testQuantiles(found, plot = FALSE)$p.value,
                DHARMa::testQuantiles(found, predictor = d$a, plot = FALSE)$p.value,
                DHARMa::testDispersion(found, plot = FALSE)$p.value
              )
            }})
            write.csv(t(pvalues), "{path}", row.names = FALSE)
        """
        rscript = os.environ.get("DHARMA_RSCRIPT", "Rscript")
        subprocess.run([rscript, "-"], input=code, check=True, capture_output=True, text=True)
        return dict(zip(DHARMA_TESTS, pd.read_csv(path).to_numpy().T, strict=True))


DHARMA_TESTS = ("DHARMa, quantiles", "DHARMa, quantiles along a", "DHARMa, dispersion")
