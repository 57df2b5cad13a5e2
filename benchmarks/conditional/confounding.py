"""Ways in which covariates drive both sides, which are independent given them. Add one to `CONFOUNDINGS`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.harness.aliases import Rng

#: x, y and the covariates.
Sample = tuple[Any, Any, Any]
#: Takes the number of rows, the number of covariates and a generator.
Case = Callable[[int, int, Rng], Sample]


def both_sides(side: Callable[[Any, Any, Rng], Any]) -> Case:
    """`side` takes the covariates, normal noise and the generator."""

    def case(nobs: int, count: int, rng: Rng) -> Sample:
        z = rng.normal(size=(nobs, count))
        x = side(z, rng.normal(size=nobs), rng)
        y = side(z, rng.normal(size=nobs), rng)
        return x, y, z

    return case


def total(z: Any) -> Any:
    """The sum of the covariates, scaled to the variance of one."""
    return z.sum(axis=1) / np.sqrt(z.shape[1])


def products(z: Any) -> Any:
    """Each covariate times the next; a lone one times its own size."""
    if z.shape[1] == 1:
        return z[:, 0] * np.abs(z[:, 0])
    return total(z[:, 1:] * z[:, :-1])


def heavy_tails(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.standard_t(2, (nobs, count))
    x = total(z) + rng.standard_t(2, nobs)
    y = total(z) + rng.standard_cauchy(nobs)
    return x, y, z


def mixed(nobs: int, count: int, rng: Rng) -> Sample:
    """A skewed income; then a site that changes its slope, a count, a flag and an age."""
    income = rng.lognormal(size=nobs)
    site = rng.choice(4, nobs, p=[0.4, 0.3, 0.2, 0.1])
    visits = rng.poisson(2, nobs)
    smoker = rng.random(nobs) < 0.3
    age = rng.integers(18, 90, nobs)
    effects = [
        np.log(income),
        site % 2 + 0.5 * (site - 1) * np.log(income),
        np.sqrt(visits),
        smoker.astype(float),
        ((age - 50) / 25) ** 2,
    ]
    x, y = sum(effects[:count]) + 0.5 * rng.normal(size=(2, nobs))
    site_labels = np.array(list("abcd"))[site]
    z = pd.DataFrame({"income": income, "site": site_labels, "visits": visits, "smoker": smoker, "age": age})
    return x, y, z.iloc[:, :count]


CONFOUNDINGS: dict[str, Case] = {
    "strongly linear": both_sides(lambda z, e, rng: 3 * total(z) + 0.3 * e),
    "smooth": both_sides(lambda z, e, rng: total(np.sin(2 * z) + z**2 / 2) + 0.3 * e),
    "stepped": both_sides(lambda z, e, rng: total(np.sign(z)) + 0.3 * e),
    "interacting": both_sides(lambda z, e, rng: products(z) + 0.5 * e),
    "shared noise scale": both_sides(lambda z, e, rng: np.exp(0.7 * total(z)) * e),
    "transform after the noise": both_sides(lambda z, e, rng: np.exp(np.tanh(total(z)) + total(z) + 0.5 * e)),
    "heavy tails": heavy_tails,
    "binary sides": both_sides(lambda z, e, rng: rng.random(len(e)) < expit(2 * total(z) - 1)),
    "count sides": both_sides(lambda z, e, rng: rng.poisson(np.exp(0.5 + 0.8 * total(z)))),
    "mixed covariates": mixed,
}

#: Rough effects, which were in view when the regressors were chosen.
HARD_CONFOUNDINGS: dict[str, Case] = {
    "a step along a sum": both_sides(lambda z, e, rng: np.sign(total(z)) + 0.3 * e),
    "the largest covariate": both_sides(lambda z, e, rng: z.max(axis=1) + 0.3 * e),
    "rings about the centre": both_sides(lambda z, e, rng: np.sin(3 * np.linalg.norm(z, axis=1)) + 0.3 * e),
    "a chequerboard": both_sides(lambda z, e, rng: np.sign(z[:, 0] * z[:, 1]) + 0.3 * e),
    "a fast wave": both_sides(lambda z, e, rng: np.sin(20 * z[:, 0]) + 0.3 * e),
}


def _angle(z: Any) -> Any:
    return np.arctan2(z[:, 0], z[:, 1])


#: Rough effects that have no regressors of their own. One of the checks was chosen on them.
UNFORESEEN_CONFOUNDINGS: dict[str, Case] = {
    "a spiral": both_sides(lambda z, e, rng: np.sin(_angle(z) + 3 * np.hypot(z[:, 0], z[:, 1])) + 0.3 * e),
    "a wave that speeds up": both_sides(lambda z, e, rng: np.sin(4 * np.exp(z[:, 0])) + 0.3 * e),
    "diagonal stripes": both_sides(lambda z, e, rng: np.sign(np.sin(3 * (z[:, 0] - z[:, 1]))) + 0.3 * e),
    "an egg box": both_sides(lambda z, e, rng: np.sin(3 * z[:, 0]) * np.sin(3 * z[:, 1]) + 0.3 * e),
    "the middle covariate": both_sides(lambda z, e, rng: 2 * np.median(np.abs(z), axis=1) + 0.3 * e),
}


def patches(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.random((nobs, count))
    centres = rng.random((60, count))
    squared_distances = ((z[:, None] - centres) ** 2).sum(axis=2)
    district = squared_distances.argmin(axis=1)
    effects = rng.normal(size=60)
    x, y = effects[district] + 0.5 * rng.normal(size=(2, nobs))
    return x, y, z


def slopes(nobs: int, count: int, rng: Rng, *, groups: int) -> Sample:
    group = rng.integers(groups, size=nobs)
    z = rng.normal(size=nobs)
    slope = rng.normal(size=groups)
    x, y = slope[group] * z + rng.normal(size=(2, nobs))
    return x, y, pd.DataFrame({"group": pd.Categorical(group), "z": z})


def curves(nobs: int, count: int, rng: Rng) -> Sample:
    unit, time = np.divmod(np.arange(nobs), 30)
    phase = rng.uniform(0, 6.3, unit.max() + 1)
    x, y = np.sin(time / 4 + phase[unit]) + rng.normal(size=(2, nobs))
    return x, y, pd.DataFrame({"unit": pd.Categorical(unit), "time": time})


def walks(nobs: int, count: int, rng: Rng) -> Sample:
    time, unit = np.divmod(np.arange(nobs), nobs // 30)
    steps = rng.normal(size=(2, 30, nobs // 30))
    x, y = steps.cumsum(axis=1).reshape(2, -1)
    return x, y, pd.DataFrame({"unit": pd.Categorical(unit), "time": time})


#: Effects of a place or a group, on two covariates. Each comes with its number of rows.
LOCAL_CONFOUNDINGS: dict[str, tuple[Case, int]] = {
    "60 patches on a map, 2,000 rows": (patches, 2000),
    "60 patches on a map, 500 rows": (patches, 500),
    "a slope for each of 20 groups": (partial(slopes, groups=20), 1000),
    "a slope for each of 200 groups": (partial(slopes, groups=200), 1000),
    "a curve for each of 46 units": (curves, 1380),
    "a random walk in each of 46 units": (walks, 1380),
}
