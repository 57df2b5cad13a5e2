"""Power beside the rivals at n = 200: the paper's section 5.2, then cases that the paper lacks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.store import Rows, Study, samples, tally
from benchmarks.study.contenders import CONTENDERS, Contender
from hsictest import simulate

NOBS = 200
Rng = np.random.Generator

CURVES: dict[str, tuple[Callable[[Any], Any], tuple[float, ...]]] = {
    "sinusoid": (simulate.sinusoid, (2, 3, 4, 6)),
    "circles": (simulate.circles, (2, 3, 4, 6)),
    "heteroscedastic": (simulate.heteroscedastic, (0.2, 0.4, 0.6)),
    "Gaussian": (simulate.gaussian, (0.1, 0.2, 0.3)),
    "bivariate sinusoid": (lambda value: simulate.bivariate(simulate.sinusoid(value)), (1, 2)),
    "bivariate circles": (lambda value: simulate.bivariate(simulate.circles(value)), (2, 3)),
    "bivariate heteroscedastic": (
        lambda value: simulate.bivariate(simulate.heteroscedastic(value)),
        (0.4, 1.0),
    ),
}


def wiggle(nobs: int, rng: Rng) -> tuple[Any, Any]:
    x = rng.normal(size=nobs)
    return x, 0.6 * np.sin(6 * x) + rng.normal(size=nobs)


def shared_scale(nobs: int, rng: Rng) -> tuple[Any, Any]:
    x, y = rng.lognormal(0, 0.45, nobs) * rng.normal(size=(2, nobs))
    return x, y


def u_shape(nobs: int, rng: Rng) -> tuple[Any, Any]:
    x = rng.normal(size=nobs)
    return x, 0.2 * x**2 + rng.normal(size=nobs)


def far_outlier(nobs: int, rng: Rng) -> tuple[Any, Any]:
    x, y = simulate.circles(2)(nobs, rng)
    x[0] = 1000.0
    return x, y


def category(nobs: int, rng: Rng) -> tuple[Any, Any]:
    group = rng.integers(4, size=nobs)
    y = rng.normal(np.array([0, 0.4, 0, 0])[group], np.array([1, 1, 1.6, 1])[group])
    return pd.Categorical.from_codes(group, list("abcd")), y


def one_of_five(nobs: int, rng: Rng) -> tuple[Any, Any]:
    x, y = rng.normal(size=(2, nobs, 5))
    y[:, 0] = 0.35 * x[:, 0] + np.sqrt(1 - 0.35**2) * y[:, 0]
    return x, y


OTHER_CASES = {
    "independent": simulate.gaussian(0),
    "0.6 sin 6x": wiggle,
    "shared scale": shared_scale,
    "U shape": u_shape,
    "circles with one far outlier": far_outlier,
    "category against number": category,
    "one pair among five": one_of_five,
}


def run(study: Study) -> None:
    cases = [(name, 0, simulator) for name, simulator in OTHER_CASES.items()]
    cases += [
        (name, value, make(value)) for name, (make, values) in CURVES.items() for value in study.some(values)
    ]
    for name, value, simulator in [cases[0], cases[5], cases[7], cases[-1]] if study.quick else cases:
        x = simulator(NOBS, np.random.default_rng(0))[0]
        for test, contender in CONTENDERS.items():
            if contender.takes_several_columns or (np.ndim(x) == 1 and not isinstance(x, pd.Categorical)):
                count = study.size(_sample_count(contender, name))
                key = {"case": name, "parameter": value, "test": test}
                study.point("comparison", key, partial(_power, contender, simulator, count, name, value))


def _sample_count(contender: Contender, case: str) -> int:
    """Slow rivals get fewer samples, and fewer still on the many points of the curves."""
    if case == "independent" or contender.samples == 1000:
        return 1000
    return contender.samples * 3 // 5 if case in CURVES else contender.samples


def _power(contender: Contender, simulator: Any, count: int, *labels: Any) -> Rows:
    return [tally(contender.pvalues(samples(simulator, NOBS, count, *labels)))]
