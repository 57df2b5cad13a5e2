"""Ways in which x and y stay related given the covariates."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from benchmarks.conditional.confounding import Case, Sample, total
from benchmarks.harness.aliases import Rng


def y_from_x(link: Callable[[Any, Any, Any, Any], Any]) -> Case:
    """`link` makes y from x, a curved effect of the covariates, normal noise, and the first covariate."""

    def case(nobs: int, count: int, rng: Rng) -> Sample:
        z = rng.normal(size=(nobs, count))
        x = total(np.tanh(z)) + rng.normal(size=nobs)
        effect = total(z + np.cos(z))
        y = link(x, effect, rng.normal(size=nobs), z[:, 0])
        return x, y, z

    return case


#: The cases that the test's settings were chosen on.
TUNED: dict[str, Case] = {
    "line": y_from_x(lambda x, f, e, z: f + 0.18 * x + e),
    "U shape": y_from_x(lambda x, f, e, z: f + 0.13 * x**2 + e),
    "wave": y_from_x(lambda x, f, e, z: f + 0.5 * np.sin(4 * x) + e),
    "fan": y_from_x(lambda x, f, e, z: f + np.exp(0.2 * x) * e),
    "slope that changes sign": y_from_x(lambda x, f, e, z: f + 0.25 * x * z + e),
}


def hidden_volatility(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.normal(size=(nobs, count))
    volatility = np.exp(0.45 * rng.normal(size=nobs))
    x = total(z) + volatility * rng.normal(size=nobs)
    y = np.sin(total(z)) + volatility * rng.normal(size=nobs)
    return x, y, z


def treatment(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.normal(size=(nobs, count))
    treated = rng.random(nobs) < expit(total(z))
    outcome = rng.random(nobs) < expit(0.9 * treated + total(z) - 0.5)
    return treated.astype(float), outcome.astype(float), z


def visits(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.normal(size=(nobs, count))
    dose = np.exp(0.5 * (total(z) + rng.normal(size=nobs)))
    counts = rng.poisson(np.exp(0.5 + 0.4 * total(z)) * dose**0.3)
    return dose, counts.astype(float), z


def squashed(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.normal(size=(nobs, count))
    hidden = 0.5 * rng.normal(size=nobs)
    a, b = total(z) + hidden + rng.normal(size=(2, nobs))
    return a**3, np.tanh(b), z


def ring(nobs: int, count: int, rng: Rng) -> Sample:
    z = rng.normal(size=(nobs, count))
    angle = rng.uniform(0, 2 * np.pi, nobs)
    circle = np.array([np.cos(angle), np.sin(angle)])
    x, y = total(z) + circle + 0.4 * rng.normal(size=(2, nobs))
    return x, y, z


#: Written after the settings were fixed, and run once.
HELD_OUT: dict[str, Case] = {
    "hidden volatility": hidden_volatility,
    "binary treatment and outcome": treatment,
    "count with a skewed dose": visits,
    "hidden cause, then transforms": squashed,
    "ring": ring,
    "effect above a threshold": y_from_x(lambda x, f, e, z: f + 0.7 * (x > 1.2) + e),
}
