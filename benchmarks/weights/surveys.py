"""Surveys of a population in which x and y are independent, or are linked in a known way."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from benchmarks.harness.aliases import Array, Rng


def _tilted(x: Array, y: Array) -> Array:
    """Rows where x and y agree are up to a hundred times as likely to be sampled."""
    return 10 ** (np.tanh(x * y) - 1)


def _mildly_tilted(x: Array, y: Array) -> Array:
    return 2 ** (np.tanh(x * y) - 1)


def _one_corner(x: Array, y: Array) -> Array:
    return np.where((x > 1) & (y > 1), 1.0, 0.01)


def _rare_labels(values: Array) -> Array:
    return np.array(list("abcd"))[np.searchsorted([0.0, 1.2, 1.9], values)]


@dataclass(frozen=True)
class Scheme:
    """Units are drawn, and then rows within them. The population behind them is infinite."""

    #: With 0, single rows are drawn.
    n_units: int
    #: With 0, there are no strata. Strata follow the units' levels of x + y, and are of unequal sizes.
    units_a_stratum: int = 0
    #: The share of each side's variance that lies between units.
    between: float = 0.2
    chance: Callable[[Array, Array], Array] = _tilted
    nobs: int = 600
    #: The standard deviation of the logarithm of a unit's size.
    unevenness: float = 0.3
    #: The share of the units that have any of the subpopulation tested.
    domain: float = 1.0
    measured: Callable[[Array], Array] = np.asarray

    def draw(self, rng: Rng, link: Callable[[Array, Array], Array] = lambda x, noise: noise) -> pd.DataFrame:
        """Return x, y, weight, psu and stratum."""
        n_rows = round(self.nobs / self.chance(*rng.normal(size=(2, 2_000))).mean())
        n_units = self.n_units or n_rows
        strata, levels, unit_weights = self._units(n_units, rng)
        sizes = np.exp(self.unevenness * rng.normal(size=n_units))
        psu = rng.choice(n_units, n_rows, p=sizes / sizes.sum()) if self.n_units else np.arange(n_rows)
        x, noise = np.sqrt(self.between) * levels[:, psu] + np.sqrt(1 - self.between) * rng.normal(
            size=(2, n_rows)
        )
        y = link(x, noise)
        chances = self.chance(x, y)
        is_in_domain = rng.random(n_units) < self.domain
        weights = unit_weights[psu] / chances * is_in_domain[psu]
        rows = pd.DataFrame(
            {
                "x": self.measured(x),
                "y": self.measured(y),
                "weight": weights,
                "psu": psu,
                "stratum": strata[psu],
            }
        )
        return rows[rng.random(n_rows) < chances]

    def _units(self, count: int, rng: Rng) -> tuple[Array, Array, Array]:
        size = self.units_a_stratum or count
        strata = np.arange(count) // size
        widths = np.linspace(1, 3, strata.max() + 1)
        widths /= widths.sum()
        total = ndtri(np.cumsum(widths)[strata] - widths[strata] * rng.uniform(1e-9, 1, count))
        difference = rng.normal(size=count)
        return strata, np.array([total + difference, total - difference]) / np.sqrt(2), widths[strata]


NULLS = {
    "15 units": Scheme(15),
    "30 units": Scheme(30),
    "60 units": Scheme(60),
    "200 units": Scheme(200),
    "single rows": Scheme(0),
    "single rows, n = 150": Scheme(0, nobs=150),
    "single rows, n = 250": Scheme(0, nobs=250),
    "single rows, n = 400": Scheme(0, nobs=400),
    "single rows, n = 5,000": Scheme(0, nobs=5_000),
    "16 units, two a stratum": Scheme(16, 2),
    "30 units, two a stratum": Scheme(30, 2),
    "60 units, two a stratum": Scheme(60, 2),
    "200 units, two a stratum": Scheme(200, 2),
    "15 units, five a stratum": Scheme(15, 5),
    "30 units, one a stratum": Scheme(30, 1),
    "15 units, x and y constant in each": Scheme(15, between=1.0, chance=lambda x, y: 1 + 0 * x),
    "30 units in pairs, 70% between them": Scheme(30, 2, between=0.7),
    "30 units in pairs, of very uneven size": Scheme(30, 2, unevenness=1.0),
    "60 units in pairs, a third in the subpopulation": Scheme(60, 2, domain=1 / 3),
    "30 units in pairs, one corner oversampled": Scheme(30, 2, chance=_one_corner),
    "30 units in pairs, rare labels": Scheme(30, 2, measured=_rare_labels),
    "single rows, rare labels": Scheme(0, measured=_rare_labels),
    "30 units in pairs, rare events": Scheme(30, 2, measured=lambda values: values > 1.7),
    "single rows, rare events": Scheme(0, measured=lambda values: values > 1.7),
    "single rows, events in a tenth": Scheme(0, measured=lambda values: values > 1.3),
}

#: For the study of power. Their weights vary fourfold by x and y, and threefold by stratum.
DESIGNS = {
    "30 units in pairs": Scheme(30, 2, between=0.05, chance=_mildly_tilted),
    "200 units in pairs": Scheme(200, 2, between=0.05, chance=_mildly_tilted),
}
LINKS: dict[str, Callable[[Array, Array], Array]] = {
    "a weak line": lambda x, noise: 0.1 * x + noise,
    "a line": lambda x, noise: 0.14 * x + noise,
    "a strong line": lambda x, noise: 0.19 * x + noise,
    "a U shape": lambda x, noise: 0.14 * x**2 + noise,
    "a wave": lambda x, noise: 0.36 * np.sin(4 * x) + noise,
    "a step": lambda x, noise: 0.45 * (x > 1) + noise,
    "a fan": lambda x, noise: np.exp(0.14 * x) * noise,
    "a middle band": lambda x, noise: 0.42 * (np.abs(x) < 0.5) + noise,
}
