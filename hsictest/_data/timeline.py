"""Each row's place on an even grid of times, on which a gap is a place that no row has."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hsictest._typing import Array

HOUR = 3_600.0
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365.2425 * DAY


@dataclass(frozen=True)
class Timeline:
    #: From 0, for each row in the table's order.
    places: Array
    #: What a report calls one step.
    step: str = "step"
    #: The steps in a cycle that follows from counting them, such as 12 for months; or 1.
    period: int = 1
    #: For dates, each row's time on the local clock, in seconds since 1970.
    local_times: Array | None = None
    #: For dates, the length of a step.
    step_seconds: float = 0.0

    @property
    def length(self) -> int:
        return int(self.places.max()) + 1

    def on_grid(self, values: Array) -> Array:
        """Move each row's value to its place, with NaN in the gaps."""
        grid = np.full(self.length, np.nan)
        grid[self.places] = values
        return grid

    def named(self, places: Iterable[int]) -> list[str]:
        """Name places that have a row, by their dates or else by their numbers."""
        if self.local_times is None:
            return [f"step {place + 1}" for place in places]
        seconds = self.on_grid(self.local_times)[list(places)].round().astype("M8[s]")
        dates = np.datetime_as_string(seconds, self._unit_shown).tolist()
        return [date.replace("T", " ") for date in dates]

    @property
    def _unit_shown(self) -> Literal["D", "m", "s"]:
        if self.step_seconds > DAY / 2:
            return "D"
        return "m" if self.step_seconds >= 60 else "s"
