"""Find cycles that nobody named, by F tests of the seasons' means in what a short autoregression leaves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.cycles import FEWEST_CYCLES, Cycle, cycle_of, is_long_enough
from hsictest._data.ranks import mid_ranks
from hsictest._data.timed import Series, TimedSample
from hsictest._regression.adjustment import leading_features
from hsictest._regression.clock import Clock
from hsictest._regression.filtering import rough_residuals
from hsictest._regression.ties import TOLERANCE, first_largest, with_ties_restored
from hsictest._typing import Array

# Every period up to the first is tried. Beside known cycles only those up to the second are, and a few
# multiples of the shortest: yearly events would otherwise pass for cycles of a half or a seventh of a year.
_LONGEST_TRIED, _LONGEST_BESIDE_OTHERS = 288, 31
_MULTIPLES_BY_NAME: dict[str, Sequence[int]] = {"": range(2, 8), "day": [7]}
# Of the periods that are significant, the best is chosen at this price for each season.
_PRICE = 3.0
# The p-value that both series must reach, for a period that calendars have; for any other; and for another
# beside known cycles.
_USUAL_PERIODS = 4, 7, 12, 24, 52, 168
_USUAL_LEVEL, _OTHER_LEVEL, _FURTHER_LEVEL = 0.02, 0.003, 1e-5
_MOST_FOUND = 3


def with_found_cycles(timed: TimedSample, cycles: Sequence[Cycle]) -> list[Cycle]:
    """Add the cycles that both series show. One that only one series has cannot pass for a link."""
    cycles = list(cycles)
    for _ in range(_MOST_FOUND):
        found = shared_cycle(timed, cycles)
        if found is None:
            break
        cycles = sorted([*cycles, found], key=lambda cycle: cycle.steps)
    return cycles


def shared_cycle(timed: TimedSample, known: Sequence[Cycle]) -> Cycle | None:
    periods = _candidates(timed, known)
    clocks = [Clock(series.places, known, timed.given) for series in (timed.x, timed.y)]
    x, y = (
        _on_grid(series, clock, timed.length)
        for series, clock in zip((timed.x, timed.y), clocks, strict=True)
    )
    if not (len(periods) and len(x) and len(y)):
        return None
    # Linked series show the same cycles by chance, so two of them are less evidence than two unrelated ones.
    strictness = 1 + _shared_variance(x, y)
    gains = np.minimum(_gains(x, clocks[0], periods, strictness), _gains(y, clocks[1], periods, strictness))
    if not (gains > 0).any():
        return None
    cycle = cycle_of(timed.timeline, int(periods[first_largest(gains)]), known)
    is_new = all(cycle.steps != each.steps for each in known)
    return replace(cycle, is_found=True) if is_new and is_long_enough(cycle, timed.observed) else None


def _candidates(timed: TimedSample, known: Sequence[Cycle]) -> Array:
    lengths = [int(cycle.steps) for cycle in known if cycle.seasons is not None]
    periods = set(range(2, (_LONGEST_BESIDE_OTHERS if known else _LONGEST_TRIED) + 1))
    shortest = next((cycle for cycle in known if cycle.seasons is not None), None)
    if shortest is not None:
        multiples = _MULTIPLES_BY_NAME.get(shortest.name, ())
        periods |= {multiple * int(shortest.steps) for multiple in multiples}
    longest = timed.length // FEWEST_CYCLES
    return np.array([p for p in sorted(periods) if p <= longest and all(length % p for length in lengths)])


def _on_grid(series: Series, clock: Clock, length: int) -> Array:
    """Return a row for each column's level and spread, with 0 in the gaps."""
    rows = [row for column in series.columns for row in _level_and_spread(column, clock)]
    on_grid = np.zeros((len(rows), length))
    on_grid[:, series.places] = np.reshape(rows, (len(rows), len(series.places)))
    return on_grid


def _shared_variance(x: Array, y: Array) -> float:
    """Return the largest squared correlation of two rows at any shift, less what chance would give."""
    x, y = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (x, y))
    largest = max(float(np.abs(lagged_products(row, y)).max()) for row in x)
    return max(0.0, largest**2 - 2 * math.log(x.shape[1]) / x.shape[1])


def _gains(rows: Array, clock: Clock, periods: Array, strictness: float) -> Array:
    """Return each period's gain in log likelihood less its price, or 0 if it is not significant."""
    from scipy.special import betainc

    nobs = len(clock.places)
    on_grid = np.vstack([np.bincount(clock.places, minlength=rows.shape[1]), rows])
    # The square of a season's sum is a sum of products of values that are whole cycles apart.
    products = lagged_products(on_grid, on_grid)[:, : on_grid.shape[1]]
    of_counts, *of_rows = np.array([2 * products[:, ::p].sum(axis=1) - products[:, 0] for p in periods]).T
    n_seasons = nobs**2 / of_counts
    explained = (np.array(of_rows) / products[1:, :1] * n_seasons / nobs).clip(0, 1 - TOLERANCE)
    main = 1 if clock.main_cycle is None else clock.main_cycle.steps
    already = np.where(periods % main == 0, main, 1)
    added = np.maximum(n_seasons * (1 - already / periods), 0.5)
    residual_df = nobs - clock.fixed.rank
    pvalues = betainc(np.maximum(residual_df - added, 1) / 2, added / 2, 1 - explained)
    gains = np.maximum(-residual_df * np.log1p(-explained) - _PRICE * added, 1 / periods)
    is_usual = np.isin(periods, [*_USUAL_PERIODS, 7 * main if main > 12 else 7])
    levels = np.where(is_usual, _USUAL_LEVEL, _FURTHER_LEVEL if clock.cycles else _OTHER_LEVEL)
    return np.where(pvalues * len(rows) < levels**strictness, gains, 0.0).max(axis=0)


def _level_and_spread(column: Column, clock: Clock) -> list[Array]:
    if np.ptp(column.values) == 0:
        return []
    values = column.values if column.is_numeric else leading_features(column)[0]
    residuals = rough_residuals((values - np.median(values)) / np.ptp(values), clock)
    if residuals.std() < TOLERANCE:
        return []
    ranks = mid_ranks(with_ties_restored(residuals, float(residuals.std()))) / (len(values) + 1) - 0.5
    rows = [clock.fixed.residuals(ranks), rough_residuals(ranks**2, clock)]
    return [row for row in rows if row.std() > TOLERANCE]


def lagged_products(x: Array, y: Array) -> Array:
    """Return Σₜ x[t]·y[t + k] along the last axis, at position k. Negative k count from the end."""
    from scipy import fft

    size = fft.next_fast_len(2 * x.shape[-1] - 1, real=True)
    of_x = fft.rfft(x, size)
    return fft.irfft(of_x.conj() * (of_x if y is x else fft.rfft(y, size)), size)
