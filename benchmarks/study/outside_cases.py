"""Power on hyppo's simulations, called live: cases that we did not design."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.store import Study, samples
from benchmarks.study.contenders import contenders_for

#: The rows for each number of columns, few enough that most powers are below 1.
NOBS = {1: 50, 5: 100}
NULL = "multimodal_independence"


def run(study: Study) -> None:
    from hyppo.tools.indep_sim import SIMULATIONS

    for columns, nobs in NOBS.items():
        for name in study.some(SIMULATIONS):
            simulator = partial(_simulate, name, columns)
            for test, contender in contenders_for(simulator(nobs, np.random.default_rng(0))[0]):
                draws = partial(samples, simulator, nobs, study.size(contender.fewest_samples), name, columns)
                key = {"case": name, "columns": columns, "test": test}
                study.point("outside_cases", key, partial(contender.power, draws))


def _simulate(name: str, columns: int, nobs: int, rng: np.random.Generator) -> tuple[Any, Any]:
    from hyppo.tools.indep_sim import SIMULATIONS

    np.random.seed(rng.integers(2**31))  # noqa: NPY002 (hyppo draws from NumPy's global state)
    options = {} if name in ("multiplicative_noise", NULL) else {"noise": True}
    x, y = (np.asarray(side, dtype=float) for side in SIMULATIONS[name](nobs, columns, **options))
    return (x[:, 0], y[:, 0]) if columns == 1 else (x, y)
