"""The cycles of a series: those that its dates imply, and those that the user names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.timeline import DAY, WEEK, YEAR, Timeline
from hsictest._typing import Array

#: A season's mean needs this many values.
FEWEST_CYCLES = 3
# A longer cycle is a smooth curve, unless it repeats a shorter one. Five minutes make a day of this many.
_MOST_SEASONS = 288
# A smooth cycle needs so many steps, and a series that is so many times as long.
SHORTEST_SMOOTH = 8
_FEWEST_SMOOTH_CYCLES = 1.2
_NAMES_BY_STEP = {"month": "year", "quarter": "year", "day": "week", "business day": "week"}
# The first day of 1970 was a Thursday.
_SATURDAY = 2


@dataclass(frozen=True, eq=False)
class Cycle:
    #: Its length.
    steps: float
    #: For each place on the grid, how far along the cycle it is, from 0 to 1.
    phases: Array
    #: For each place, the number of its season, which has a mean of its own. None for a smooth curve.
    seasons: Array | None
    #: "day", "week" or "year", if the dates say so.
    name: str = ""
    #: Whether it was found in the values, and neither named nor implied by the dates.
    is_found: bool = False

    def repeats(self, shorter: "Cycle") -> bool:
        """Whether each of its seasons lies within one season of the shorter cycle."""
        return self.seasons is not None and shorter.seasons is not None and self.steps % shorter.steps == 0


def choose_cycles(timeline: Timeline, periods: Sequence[float] | None, observed: Array) -> list[Cycle]:
    """Return the cycles to take out, shortest first. Both series have values at the `observed` places."""
    if periods is None:
        allowed = (_as_length_allows(cycle, timeline, observed) for cycle in implied_cycles(timeline))
        return [cycle for cycle in allowed if cycle is not None]
    cycles: list[Cycle] = []
    for period in periods:
        if period <= 1:
            continue
        cycle = cycle_of(timeline, period, shorter=cycles)
        if not is_long_enough(cycle, observed):
            raise ValueError(_too_short(cycle, observed))
        cycles.append(cycle)
    return cycles


def cycle_of(timeline: Timeline, period: float, shorter: Sequence[Cycle]) -> Cycle:
    """A period that matches a cycle of the dates stands for that one, which follows the local clock."""
    for cycle in implied_cycles(timeline):
        tolerance = 0.005 * period if cycle.name == "year" else 1e-6
        if abs(cycle.steps - period) <= tolerance:
            return cycle
    is_repeat = any(period % cycle.steps == 0 for cycle in shorter)
    has_seasons = period % 1 == 0 and (period <= _MOST_SEASONS or is_repeat)
    counted = _counted(timeline, period)
    return counted if has_seasons else replace(counted, seasons=None)


def implied_cycles(timeline: Timeline) -> list[Cycle]:
    cycles = []
    if timeline.period > 1:
        name = _NAMES_BY_STEP.get(timeline.step, "")
        cycles.append(replace(_counted(timeline, timeline.period), name=name))
    if timeline.local_times is None or timeline.step in ("month", "quarter"):
        return cycles
    per_day = DAY / timeline.step_seconds
    if per_day > 1.5:
        has_seasons = round(per_day) <= _MOST_SEASONS and abs(per_day - round(per_day)) < 0.01
        for name, days in (("day", 1), ("week", 7)):
            n_seasons = days * round(per_day) if has_seasons else None
            cycles.append(_on_the_clock(timeline, name, days * DAY, n_seasons))
    if YEAR / timeline.step_seconds >= SHORTEST_SMOOTH:
        n_seasons = 52 if timeline.step == "week" else None
        cycles.append(_on_the_clock(timeline, "year", YEAR, n_seasons))
    return cycles


def is_long_enough(cycle: Cycle, observed: Array) -> bool:
    if cycle.seasons is None:
        return bool(np.ptp(observed) >= _FEWEST_SMOOTH_CYCLES * cycle.steps)
    counts = np.bincount(cycle.seasons[observed])
    return bool(counts[counts > 0].mean() >= FEWEST_CYCLES)


def _as_length_allows(cycle: Cycle, timeline: Timeline, observed: Array) -> Cycle | None:
    """With too few cycles for a mean in each season, take a coarser shape of it out."""
    if is_long_enough(cycle, observed):
        return cycle
    if cycle.name == "week" and cycle.seasons is not None and timeline.step_seconds < DAY:
        return _with_weekends(cycle, timeline) if np.ptp(observed) >= cycle.steps - 1 else None
    smooth = replace(cycle, seasons=None)
    return smooth if cycle.steps >= SHORTEST_SMOOTH and is_long_enough(smooth, observed) else None


def _with_weekends(week: Cycle, timeline: Timeline) -> Cycle:
    """Give each time of day two means, for working days and for weekends."""
    assert week.seasons is not None
    assert timeline.local_times is not None
    days = np.nan_to_num(timeline.on_grid(timeline.local_times % WEEK // DAY))
    is_weekend = np.isin(days, [_SATURDAY, _SATURDAY + 1])
    per_day = int(week.steps) // 7
    return replace(week, seasons=week.seasons % per_day + np.where(is_weekend, per_day, 0))


def _counted(timeline: Timeline, period: float) -> Cycle:
    in_cycle = np.arange(timeline.length) % period
    return Cycle(steps=period, phases=in_cycle / period, seasons=in_cycle.astype(np.intp))


def _on_the_clock(timeline: Timeline, name: str, seconds: float, n_seasons: int | None) -> Cycle:
    assert timeline.local_times is not None
    elapsed = np.nan_to_num(timeline.on_grid(timeline.local_times - timeline.local_times.min()))
    phases = elapsed % seconds / seconds
    if n_seasons is None:
        return Cycle(steps=seconds / timeline.step_seconds, phases=phases, seasons=None, name=name)
    seasons = np.rint(phases * n_seasons).astype(np.intp) % n_seasons
    return Cycle(steps=n_seasons, phases=phases, seasons=seasons, name=name)


def _too_short(cycle: Cycle, observed: Array) -> str:
    if cycle.seasons is None:
        needed = f"a series of {math.ceil(_FEWEST_SMOOTH_CYCLES * cycle.steps) + 1:,} times"
        found = int(np.ptp(observed)) + 1
    else:
        needed = f"{FEWEST_CYCLES} full cycles, or {FEWEST_CYCLES * int(cycle.steps):,} complete rows"
        found = len(observed)
    return (
        f"A period of {cycle.steps:.4g} needs {needed}, but there are {found:,}. Use a longer series, or "
        "leave that period out."
    )
