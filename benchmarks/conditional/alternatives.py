"""Ways in which x and y stay related given the covariates."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from benchmarks.conditional.confounding import Case, Rng, total


def y_from_x(link: Callable[[Any, Any, Any, Any], Any]) -> Case:
    """`link` makes y from x, a curved effect of the covariates, normal noise, and the first covariate."""

    def case(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
        z = rng.normal(size=(nobs, count))
        x = total(np.tanh(z)) + rng.normal(size=nobs)
        return x, link(x, total(z + np.cos(z)), rng.normal(size=nobs), z[:, 0]), z

    return case


#: The cases that the test's settings were chosen on.
TUNED: dict[str, Case] = {
    "line": y_from_x(lambda x, f, e, z: f + 0.18 * x + e),
    "U shape": y_from_x(lambda x, f, e, z: f + 0.13 * x**2 + e),
    "wave": y_from_x(lambda x, f, e, z: f + 0.5 * np.sin(4 * x) + e),
    "fan": y_from_x(lambda x, f, e, z: f + np.exp(0.2 * x) * e),
    "slope that changes sign": y_from_x(lambda x, f, e, z: f + 0.25 * x * z + e),
}


def hidden_volatility(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
    z, size = rng.normal(size=(nobs, count)), np.exp(0.45 * rng.normal(size=nobs))
    return total(z) + size * rng.normal(size=nobs), np.sin(total(z)) + size * rng.normal(size=nobs), z


def treatment(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
    z = rng.normal(size=(nobs, count))
    treated = rng.random(nobs) < expit(total(z))
    return 1.0 * treated, 1.0 * (rng.random(nobs) < expit(0.9 * treated + total(z) - 0.5)), z


def visits(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
    z = rng.normal(size=(nobs, count))
    dose = np.exp(0.5 * (total(z) + rng.normal(size=nobs)))
    return dose, 1.0 * rng.poisson(np.exp(0.5 + 0.4 * total(z)) * dose**0.3), z


def squashed(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
    z, shared = rng.normal(size=(nobs, count)), 0.5 * rng.normal(size=nobs)
    a, b = total(z) + shared + rng.normal(size=(2, nobs))
    return a**3, np.tanh(b), z


def ring(nobs: int, count: int, rng: Rng) -> tuple[Any, Any, Any]:
    z, angle = rng.normal(size=(nobs, count)), rng.uniform(0, 2 * np.pi, nobs)
    x, y = total(z) + np.array([np.cos(angle), np.sin(angle)]) + 0.4 * rng.normal(size=(2, nobs))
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
