"""Single series with memory. Two independent draws of one are a null. Add one with a line in `PROCESSES`."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.harness.aliases import Array, Rng

#: The first steps, which are dropped so that a series forgets its start.
BURN_IN = 200
#: The period of the seasonal series.
SEASON = 12


def autoregression(nobs: int, rng: Rng, *, memory: float) -> Array:
    shocks = rng.normal(size=nobs + BURN_IN)
    return lfilter([1], [1, -memory], shocks)[BURN_IN:]


def moving_average(nobs: int, rng: Rng, *, weights: list[float]) -> Array:
    shocks = rng.normal(size=nobs + len(weights) - 1)
    return np.convolve(shocks, weights, "valid")


def walk(nobs: int, rng: Rng, *, drift: float = 0.0) -> Array:
    return np.cumsum(drift + rng.normal(size=nobs))


def trending(nobs: int, rng: Rng, *, shape: Callable[[Array], Array]) -> Array:
    return shape(np.linspace(0, 1, nobs)) + autoregression(nobs, rng, memory=0.5)


def seasonal(nobs: int, rng: Rng) -> Array:
    angles = 2 * np.pi * np.arange(nobs) / SEASON
    return 2 * np.sin(angles) + np.cos(2 * angles) + autoregression(nobs, rng, memory=0.5)


def garch(nobs: int, rng: Rng) -> Array:
    values = rng.normal(size=nobs + BURN_IN)
    variance = 1.0
    for t, shock in enumerate(values.tolist()):
        values[t] = shock * variance**0.5
        variance = 0.02 + (0.15 * shock**2 + 0.83) * variance
    return values[BURN_IN:]


def regimes(nobs: int, rng: Rng) -> Array:
    """The level and the spread switch every 25 steps, on average."""
    switches = np.cumsum(rng.random(nobs) < 0.04)
    state = (switches + rng.integers(2)) % 2
    return 3 * state + (1 + state) * rng.normal(size=nobs)


def counts(nobs: int, rng: Rng) -> Array:
    means = np.exp(0.5 + 0.35 * autoregression(nobs, rng, memory=0.9))
    return rng.poisson(means).astype(float)


def spells(nobs: int, rng: Rng) -> Array:
    is_on = autoregression(nobs, rng, memory=0.9) > 0.5
    return is_on.astype(float)


def with_gaps(nobs: int, rng: Rng) -> Array:
    is_missing = rng.random(nobs) < 0.15
    return np.where(is_missing, np.nan, autoregression(nobs, rng, memory=0.9))


PROCESSES: dict[str, Callable[[int, Rng], Array]] = {
    **{f"AR({memory})": partial(autoregression, memory=memory) for memory in (0.5, 0.9, 0.98)},
    "moving average of five": partial(moving_average, weights=[1] * 5),
    "MA(−0.8)": partial(moving_average, weights=[1, -0.8]),
    "random walk": walk,
    "walk with drift": partial(walk, drift=0.5),
    "exponential of a walk": lambda nobs, rng: np.exp(0.2 * walk(nobs, rng)),
    "shared straight trend": partial(trending, shape=lambda t: 10 * t),
    "shared S-shaped trend": partial(trending, shape=lambda t: 5 * np.tanh(8 * (t - 0.5))),
    "shared season": seasonal,
    "volatility clustering": garch,
    "regime switches": regimes,
    "counts": counts,
    "0/1 spells": spells,
    "AR(0.9), 15% missing": with_gaps,
}
