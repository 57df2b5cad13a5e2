"""Find cycles that nobody named, by F tests of the seasons' means in what a short autoregression leaves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.cycles import FEWEST_CYCLES, Cycle, cycle_of, is_long_enough
from hsictest._data.ranks import mid_ranks
from hsictest._data.timed import Series, TimedSample
from hsictest._regression.deterministic import DeterministicTerms
from hsictest._regression.filtering import rough_residuals
from hsictest._regression.responses import leading_features
from hsictest._regression.ties import TOLERANCE, first_largest, with_ties_restored
from hsictest._typing import Array

# Every period up to this is tried.
_LONGEST_TRIED = 288
# Beside known cycles only those up to this are, and a few multiples of the shortest: yearly events would
# otherwise pass for cycles of a half or a seventh of a year.
_LONGEST_BESIDE_OTHERS = 31
_MULTIPLES_BY_NAME: dict[str, Sequence[int]] = {"": range(2, 8), "day": [7]}
# Of the periods that are significant, the best is chosen with this penalty for each season.
_PENALTY = 3.0
_CALENDAR_PERIODS = (4, 7, 12, 24, 52, 168)
# The p-value that both series must reach, for one of those; for any other; and for one beside known cycles.
_CALENDAR_LEVEL = 0.02
_OTHER_LEVEL = 0.003
_FURTHER_LEVEL = 1e-5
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
    periods = _periods_to_try(timed, known)
    x_terms = DeterministicTerms(timed.x.places, known, timed.given)
    y_terms = DeterministicTerms(timed.y.places, known, timed.given)
    x = _on_grid(timed.x, x_terms, timed.length)
    y = _on_grid(timed.y, y_terms, timed.length)
    if not (len(periods) and len(x) and len(y)):
        return None
    # Linked series show the same cycles by chance, so two of them are less evidence than two unrelated ones.
    strictness = 1 + _shared_variance(x, y)
    gains = np.minimum(_gains(x, x_terms, periods, strictness), _gains(y, y_terms, periods, strictness))
    if not (gains > 0).any():
        return None
    cycle = cycle_of(timed.timeline, int(periods[first_largest(gains)]), known)
    is_new = all(cycle.steps != each.steps for each in known)
    return replace(cycle, is_found=True) if is_new and is_long_enough(cycle, timed.observed) else None


def lagged_products(x: Array, y: Array) -> Array:
    """Return Σₜ x[t]·y[t + k] along the last axis, at position k. Negative k count from the end."""
    from scipy import fft

    size = fft.next_fast_len(2 * x.shape[-1] - 1, real=True)
    of_x = fft.rfft(x, size)
    return fft.irfft(of_x.conj() * (of_x if y is x else fft.rfft(y, size)), size)


def _periods_to_try(timed: TimedSample, known: Sequence[Cycle]) -> Array:
    longest_tried = _LONGEST_BESIDE_OTHERS if known else _LONGEST_TRIED
    periods = set(range(2, longest_tried + 1))
    seasonal = [cycle for cycle in known if cycle.seasons is not None]
    if seasonal:
        shortest = seasonal[0]
        periods |= {multiple * int(shortest.steps) for multiple in _MULTIPLES_BY_NAME.get(shortest.name, ())}
    for cycle in seasonal:
        # The seasons' means already hold any period that divides theirs.
        periods = {period for period in periods if int(cycle.steps) % period != 0}
    longest = timed.length // FEWEST_CYCLES
    return np.array([period for period in sorted(periods) if period <= longest])


def _on_grid(series: Series, terms: DeterministicTerms, length: int) -> Array:
    """Return a row for each column's level and spread, with 0 in the gaps."""
    rows = [row for column in series.columns for row in _level_and_spread(column, terms)]
    on_grid = np.zeros((len(rows), length))
    on_grid[:, series.places] = np.reshape(rows, (len(rows), len(series.places)))
    return on_grid


def _level_and_spread(column: Column, terms: DeterministicTerms) -> list[Array]:
    if np.ptp(column.values) == 0:
        return []
    values = column.values if column.is_numeric else leading_features(column)[0]
    residuals = rough_residuals((values - np.median(values)) / np.ptp(values), terms)
    if residuals.std() < TOLERANCE:
        return []
    residuals = with_ties_restored(residuals, float(residuals.std()))
    ranks = mid_ranks(residuals) / (len(values) + 1) - 0.5
    level = terms.required_span.residuals(ranks)
    spread = rough_residuals(ranks**2, terms)
    return [row for row in (level, spread) if row.std() > TOLERANCE]


def _shared_variance(x: Array, y: Array) -> float:
    """Return the largest squared correlation of two rows at any shift, less what chance would give."""
    length = x.shape[1]
    x = x / np.linalg.norm(x, axis=1, keepdims=True)
    y = y / np.linalg.norm(y, axis=1, keepdims=True)
    largest = max(float(np.abs(lagged_products(row, y)).max()) for row in x)
    return max(0.0, largest**2 - 2 * math.log(length) / length)


def _gains(rows: Array, terms: DeterministicTerms, periods: Array, strictness: float) -> Array:
    """Return each period's gain in log likelihood less its penalty, or 0 if it is not significant."""
    from scipy.special import betainc

    explained, n_seasons = _explained_by_seasons(rows, terms.places, periods)
    main = 1 if terms.main_cycle is None else terms.main_cycle.steps
    already_fitted = np.where(periods % main == 0, main, 1)
    added_df = np.maximum(n_seasons * (1 - already_fitted / periods), 0.5)
    residual_df = len(terms.places) - terms.required_span.rank
    pvalues = betainc(np.maximum(residual_df - added_df, 1) / 2, added_df / 2, 1 - explained)
    gains = np.maximum(-residual_df * np.log1p(-explained) - _PENALTY * added_df, 1 / periods)

    # A main cycle of more than 12 steps may be a day.
    week = 7 * main if main > 12 else 7
    other_level = _FURTHER_LEVEL if terms.cycles else _OTHER_LEVEL
    levels = np.where(np.isin(periods, [*_CALENDAR_PERIODS, week]), _CALENDAR_LEVEL, other_level)
    is_significant = pvalues * len(rows) < levels**strictness
    return np.where(is_significant, gains, 0.0).max(axis=0)


def _explained_by_seasons(rows: Array, places: Array, periods: Array) -> tuple[Array, Array]:
    """Return R² of the seasons' means for each row and period, and each period's effective seasons."""
    nobs = len(places)
    length = rows.shape[1]
    is_observed = np.bincount(places, minlength=length)
    on_grid = np.vstack([is_observed, rows])
    products = lagged_products(on_grid, on_grid)[:, :length]
    # The square of a season's sum is a sum of products of values that are whole cycles apart.
    squared_sums = np.column_stack([2 * products[:, ::p].sum(axis=1) - products[:, 0] for p in periods])
    n_seasons = nobs**2 / squared_sums[0]
    total_squares = products[1:, :1]
    explained = squared_sums[1:] / total_squares * n_seasons / nobs
    return explained.clip(0, 1 - TOLERANCE), n_seasons
