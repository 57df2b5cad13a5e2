"""Power on hyppo's simulations, called live: cases that we did not design.

Those of one column are an independent check. The default test's directions were tuned on the others.
"""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness.aliases import Rng
from benchmarks.harness.rejections import draw_samples
from benchmarks.harness.store import Store
from benchmarks.study.contenders import Contender, contenders_for, kmerf

#: The rows for each number of columns, few enough that most powers are below 1.
NOBS = {1: 50, 5: 100, 10: 100}
#: The one simulation without dependence.
NULL = "multimodal_independence"
#: It grows a forest for each statistic, which is too slow for the rest of the study.
_FURTHER_RIVALS = {"KMERF": Contender(kmerf)}


def run(store: Store) -> None:
    from hyppo.tools.indep_sim import SIMULATIONS

    for columns, nobs in NOBS.items():
        for name in store.some(SIMULATIONS):
            simulator = partial(_simulate, name, columns)
            contenders = contenders_for(simulator, nobs) | _FURTHER_RIVALS
            for test, contender in contenders.items():
                count = store.size(contender.fewest_samples)
                draw = partial(draw_samples, simulator, nobs, count, labels=(name, columns))
                key = {"case": name, "columns": columns, "test": test}
                store.record("outside_cases", key, partial(contender.power, draw))


def _simulate(name: str, columns: int, nobs: int, rng: Rng) -> tuple[Any, Any]:
    from hyppo.tools.indep_sim import SIMULATIONS

    np.random.seed(rng.integers(2**31))  # noqa: NPY002 (hyppo draws from NumPy's global state)
    options = {} if name in ("multiplicative_noise", NULL) else {"noise": True}
    x, y = SIMULATIONS[name](nobs, columns, **options)
    if columns == 1:
        return x[:, 0].astype(float), y[:, 0].astype(float)
    return x.astype(float), y.astype(float)
