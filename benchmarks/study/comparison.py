"""Power beside the rivals at n = 200: the paper's section 5.2, then cases that the paper lacks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.store import Study, samples
from benchmarks.study.contenders import MGC, Contender, contenders_for
from hsictest import simulate

NOBS = 200
Rng = np.random.Generator

_COUNTS, _TENTHS = tuple(range(1, 11)), tuple(k / 10 for k in range(11))


def _bivariate(make: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: simulate.bivariate(make(value))


#: A mechanism, the paper's values of its parameter, and those near the steep part, which get more samples.
CURVES: dict[str, tuple[Callable[[Any], Any], tuple[float, ...], tuple[float, ...]]] = {
    "sinusoid": (simulate.sinusoid, _COUNTS, (2, 3, 4, 6)),
    "circles": (simulate.circles, _COUNTS, (2, 3, 4, 6)),
    "heteroscedastic": (simulate.heteroscedastic, _TENTHS[1:], (0.2, 0.4, 0.6)),
    "Gaussian": (simulate.gaussian, _TENTHS[:-1], (0.1, 0.2, 0.3)),
    "bivariate sinusoid": (_bivariate(simulate.sinusoid), _COUNTS, (1, 2)),
    "bivariate circles": (_bivariate(simulate.circles), _COUNTS, (2, 3)),
    "bivariate heteroscedastic": (_bivariate(simulate.heteroscedastic), _TENTHS[1:], (0.4, 1.0)),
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
        (name, value, make(value))
        for name, (make, values, _) in CURVES.items()
        for value in study.some(values)
    ]
    for name, value, simulator in [cases[0], cases[5], cases[7], cases[-1]] if study.quick else cases:
        for test, contender in contenders_for(simulator(NOBS, np.random.default_rng(0))[0]):
            if test == MGC and name in CURVES and value not in CURVES[name][2]:
                continue
            draws = partial(
                samples, simulator, NOBS, study.size(_sample_count(contender, name, value)), name, value
            )
            key = {"case": name, "parameter": value, "test": test}
            study.point("comparison", key, partial(contender.power, draws))


def _sample_count(contender: Contender, case: str, value: float) -> int:
    """Slow rivals get fewer samples, and fewer still on the many points of the curves."""
    if case in CURVES and value not in CURVES[case][2]:
        return contender.fewest_samples
    if case == "independent" or contender.samples == 1000:
        return 1000
    return contender.samples * 3 // 5 if case in CURVES else contender.samples
