"""Each test, as a function from x, y, the covariates and a seed to a p-value."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.conditional.confounding import Case
from benchmarks.harness.aliases import Rng, Row
from benchmarks.harness.rejections import generators, tally_with_cautions
from benchmarks.harness.suite import OURS


def ours(x: Any, y: Any, z: Any, rng: int) -> float:
    return hsictest.hsic_conditional_test(x, y, given=z, early_stop=True, rng=rng, n_jobs=1).pvalue


def causal_learn(method: str, x: Any, y: Any, z: Any, rng: int) -> float:
    """At its defaults, with labels as indicators."""
    from causallearn.utils.cit import CIT

    covariates = pd.get_dummies(pd.DataFrame(z), drop_first=True)
    table = np.column_stack([x, y, covariates]).astype(float)
    np.random.seed(rng)  # noqa: NPY002  RCIT draws its features from NumPy's global state.
    test = CIT(table, method)
    return float(test(0, 1, range(2, table.shape[1])))


CONTENDERS: dict[str, Callable[[Any, Any, Any, int], float]] = {
    OURS: ours,
    "KCI": partial(causal_learn, "kci"),
    "RCIT": partial(causal_learn, "rcit"),
}


def rejections(test: str, name: str, case: Case, nobs: int, covariates: int, samples: int) -> Row:
    def pvalue(rng: Rng, k: int) -> float:
        x, y, z = case(nobs, covariates, rng)
        return CONTENDERS[test](x, y, z, k)

    return tally_with_cautions(pvalue, generators(samples, name, nobs, covariates))
