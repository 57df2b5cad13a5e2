"""Power beside the rivals at n = 200: the paper's section 5.2, then cases that the paper lacks."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.harness.aliases import Rng
from benchmarks.harness.rejections import draw_samples
from benchmarks.harness.store import Store
from benchmarks.study.contenders import MGC, Contender, contenders_for
from hsictest import simulate

NOBS = 200
_COUNTS = tuple(range(1, 11))
_TENTHS = tuple(k / 10 for k in range(11))
#: A quick run takes a null, labels, a curve and a bivariate curve.
_QUICK_CASES = ("independent", "category against number", "sinusoid", "bivariate heteroscedastic")


class Curve(NamedTuple):
    #: From a value of the parameter to a simulator.
    mechanism: Callable[[Any], Any]
    #: The paper's values of the parameter.
    values: tuple[float, ...]
    #: Those near the steep part, which get more samples.
    steep: tuple[float, ...]


def _bivariate(make: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: simulate.bivariate(make(value))


CURVES = {
    "sinusoid": Curve(simulate.sinusoid, _COUNTS, steep=(2, 3, 4, 6)),
    "circles": Curve(simulate.circles, _COUNTS, steep=(2, 3, 4, 6)),
    "heteroscedastic": Curve(simulate.heteroscedastic, _TENTHS[1:], steep=(0.2, 0.4, 0.6)),
    "Gaussian": Curve(simulate.gaussian, _TENTHS[:-1], steep=(0.1, 0.2, 0.3)),
    "bivariate sinusoid": Curve(_bivariate(simulate.sinusoid), _COUNTS, steep=(1, 2)),
    "bivariate circles": Curve(_bivariate(simulate.circles), _COUNTS, steep=(2, 3)),
    "bivariate heteroscedastic": Curve(_bivariate(simulate.heteroscedastic), _TENTHS[1:], steep=(0.4, 1.0)),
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
    means = np.array([0, 0.4, 0, 0])
    scales = np.array([1, 1, 1.6, 1])
    y = rng.normal(means[group], scales[group])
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


def run(store: Store) -> None:
    for case, simulator in OTHER_CASES.items():
        _compare(store, case, 0, simulator)
    for case, curve in CURVES.items():
        for value in store.some(curve.values):
            _compare(store, case, value, curve.mechanism(value))


def _compare(store: Store, case: str, value: float, simulator: Any) -> None:
    if store.quick and case not in _QUICK_CASES:
        return
    for test, contender in contenders_for(simulator, NOBS).items():
        if test == MGC and _is_flat(case, value):
            continue
        count = store.size(_sample_count(contender, case, value))
        draw = partial(draw_samples, simulator, NOBS, count, labels=(case, value))
        key = {"case": case, "parameter": value, "test": test}
        store.record("comparison", key, partial(contender.power, draw))


def _is_flat(case: str, value: float) -> bool:
    """Whether the point is on a curve, away from its steep part."""
    return case in CURVES and value not in CURVES[case].steep


def _sample_count(contender: Contender, case: str, value: float) -> int:
    """Slow rivals get fewer samples, and fewer still on the many points of the curves."""
    if _is_flat(case, value):
        return contender.fewest_samples
    if case == "independent" or contender.samples == 1000:
        return 1000
    if case in CURVES:
        return contender.samples * 3 // 5
    return contender.samples
