"""Series and panels for the plain test, which takes their rows to be independent."""

from collections.abc import Mapping

import pandas as pd

from benchmarks.harness.aliases import Rng
from benchmarks.real import panels, series
from benchmarks.real.panels import Panel
from benchmarks.real.series import Pair


def _starting_with(pairs: Mapping[str, Pair], *prefixes: str) -> dict[str, Pair]:
    return {case: pair for case, pair in pairs.items() if case.startswith(prefixes)}


def _panel_cases(name: str, first: Panel, second: Panel) -> dict[str, Pair]:
    """A panel as it comes, and as its caution advises."""

    def as_it_comes(rng: Rng) -> pd.DataFrame:
        return panels.two_panels(first, second, rng)

    def with_units_in_a_column(rng: Rng) -> pd.DataFrame:
        return as_it_comes(rng).sort_index().reset_index()

    return {f"panel: {name}": as_it_comes, f"panel: {name}, with `clusters`": with_units_in_a_column}


SEEN: dict[str, Pair] = {
    **_starting_with(
        series.SEEN,
        "yearly",
        "monthly",
        "daily: births in",
        "hourly: electricity and",
        "hourly: departures and",
    ),
    **_panel_cases("cigarettes and growth", panels.CIGARETTES, panels.GROWTH),
}
UNSEEN: dict[str, Pair] = {
    **_starting_with(series.UNSEEN, "yearly", "monthly: employment", "daily: rain", "hourly: pizzas"),
    **_panel_cases("crime and health", panels.GUNS, panels.HEALTH),
}
