"""Real panels. Two of them are unrelated once their units are paired at random."""

from typing import NamedTuple

import pandas as pd

from benchmarks.harness.aliases import Array, Rng
from benchmarks.real.sources import data

_MOST_UNITS = 60
_MOST_YEARS = 30


class Panel(NamedTuple):
    package: str
    name: str
    #: The column that names the unit. Every panel has a column "year".
    unit: str
    outcomes: list[str]


CIGARETTES = Panel("plm", "Cigar", "state", ["sales", "price", "ndi"])
PRODUCTION = Panel("plm", "Produc", "state", ["gsp", "unemp", "pcap"])
GROWTH = Panel("plm", "SumHes", "country", ["gdp", "sr"])
GUNS = Panel("AER", "Guns", "state", ["violent", "murder", "prisoners"])
HEALTH = Panel("gapminder", "gapminder", "country", ["lifeExp", "gdpPercap"])
WAGES = Panel("plm", "LaborSupply", "id", ["lnhr", "lnwg"])
PETROL = Panel("plm", "Gasoline", "country", ["lgaspcar", "lincomep", "lrpmg"])
INVESTMENT = Panel("plm", "Grunfeld", "firm", ["inv", "value", "capital"])


def two_panels(first: Panel, second: Panel, rng: Rng) -> pd.DataFrame:
    """Return x from one and y from the other, with the unit and the year as the index, in a random order."""
    x = _one_outcome(first, rng)
    y = _one_outcome(second, rng)
    units = min(x.shape[0], y.shape[0], _MOST_UNITS)
    years = min(x.shape[1], y.shape[1], _MOST_YEARS)
    index = pd.MultiIndex.from_product([range(units), range(years)], names=["unit", "year"])
    table = pd.DataFrame({"x": x[:units, :years].ravel(), "y": y[:units, :years].ravel()}, index)
    return table.sample(frac=1, random_state=rng)


def _one_outcome(panel: Panel, rng: Rng) -> Array:
    """Return a row for each complete unit, in a random order, and a column for each year."""
    outcome = rng.choice(panel.outcomes)
    wide = data(panel.package, panel.name).pivot(index=panel.unit, columns="year", values=outcome)
    return wide.dropna().sample(frac=1, random_state=rng).to_numpy()
