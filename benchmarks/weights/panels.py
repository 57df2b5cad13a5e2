"""Panels whose x and y are independent given the covariates. Each returns the arguments of a test."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness.aliases import Array, Rng

Arguments = dict[str, Any]
_YEARS = 12


def _walks(n_units: int, rng: Rng, years: int = _YEARS) -> pd.DataFrame:
    """On each side, each unit has a level and a random walk. Both sides share a trend and yearly shocks."""
    unit, year = np.divmod(np.arange(n_units * years), years)
    shared = (0.2 * np.arange(years) + rng.normal(size=years))[year]
    own = 2 * rng.normal(size=(2, n_units, 1)) + 0.5 * rng.normal(size=(2, n_units, years)).cumsum(axis=2)
    x, y = own.reshape(2, -1) + shared
    return pd.DataFrame({"x": x, "y": y, "unit": unit, "year": 2000 + year})


def _given_year(n_units: int, rng: Rng, *, years: int = _YEARS, within: bool = False) -> Arguments:
    return {"data": _walks(n_units, rng, years), "given": "year", "strata": "unit" if within else None}


def _unbalanced(n_units: int, rng: Rng) -> Arguments:
    """A unit stays for 1 to 30 years."""
    panel = _walks(n_units, rng, years=30)
    stays = np.exp(rng.uniform(0, np.log(31), n_units)).astype(int)
    enters = rng.integers(31 - stays)
    since = panel["year"] - 2000 - enters[panel["unit"]]
    return {"data": panel[(since >= 0) & (since < stays[panel["unit"]])], "given": "year"}


def _confounded(n_units: int, rng: Rng, *, is_constant: bool) -> Arguments:
    """Both sides bend with a covariate that wanders within units, or is constant in each."""
    panel = _walks(n_units, rng)
    steps = 0.3 * rng.normal(size=(n_units, _YEARS)) * (not is_constant)
    z = (rng.normal(size=(n_units, 1)) + steps.cumsum(axis=1)).ravel()
    effect = 1.5 * z + 0.7 * z**2
    return {"data": panel.assign(z=z, x=panel["x"] + effect, y=panel["y"] + effect), "given": ["year", "z"]}


def _treated(n_units: int, rng: Rng, *, share: float) -> Arguments:
    """Some units start a treatment, each in a year of its own. It does nothing."""
    panel = _walks(n_units, rng)
    starts = np.where(rng.permutation(n_units) < share * n_units, rng.integers(2002, 2011, n_units), 9999)
    return {"data": panel.assign(x=panel["year"] >= starts[panel["unit"]]), "given": "year", "strata": "unit"}


def _measured(n_units: int, rng: Rng, *, scale: Callable[[Array, Rng], Array]) -> Arguments:
    panel = _walks(n_units, rng)
    sides = {side: scale(panel[side].to_numpy(), rng) for side in "xy"}
    return {"data": panel.assign(**sides), "given": "year"}


def _pupils(n_units: int, rng: Rng) -> Arguments:
    """Schools of very unequal size. x is the school's own, and y also follows each pupil's z."""
    unit = np.repeat(np.arange(n_units), 2 + np.exp(2.3 + 0.8 * rng.normal(size=n_units)).astype(int))
    of_school, x, y = rng.normal(size=(3, n_units))[:, unit]
    z, noise = rng.normal(size=(2, len(unit)))
    data = pd.DataFrame(
        {"x": x + of_school, "y": y + of_school + z + noise, "z": z, "s": of_school, "unit": unit}
    )
    return {"data": data, "given": ["z", "s"]}


NULLS: dict[str, Callable[[int, Rng], Arguments]] = {
    "random walks, given the year": _given_year,
    "the same within units": partial(_given_year, within=True),
    "3 years, within units": partial(_given_year, years=3, within=True),
    "1 to 30 years a unit": _unbalanced,
    "a covariate that wanders": partial(_confounded, is_constant=False),
    "a covariate of the unit": partial(_confounded, is_constant=True),
    "half are treated": partial(_treated, share=0.5),
    "a fifth are treated": partial(_treated, share=0.2),
    "skewed sides": partial(_measured, scale=lambda values, rng: np.exp(values / 2)),
    "counts": partial(_measured, scale=lambda values, rng: rng.poisson(np.exp(values / 3 - 1))),
    "schools of unequal size": _pupils,
}
