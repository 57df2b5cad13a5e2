"""Say what the regressions on the covariates have missed, where a wider fit could not follow it."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.moran import Misfit
from hsictest._regression.neighbours import Neighbourhood
from hsictest._regression.ties import first_largest
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, SerialDependenceWarning

# Neighbours show only a part of a misfit. Still, it cannot explain a correlation this many times their own.
_BEYOND_MISFIT = 8
# On a map with fewer rows, the repair left up to a quarter of true nulls rejected.
_FEWEST_ON_A_MAP = 500
# A number is the time of a panel if no unit has a value twice, and so many units share each.
_UNITS_A_TIME = 3
# In standard errors: the evidence in all rows that is worth doubting,
_WORTH_DOUBTING = 1.0
# the evidence in the better fitted half that settles the doubt,
_EVIDENT = 3.0
# and its rise with the residuals' scale that confirms the doubt.
_UNEVEN = 2.5


def missed_effect(misfit: Misfit, x: Array, y: Array) -> Caution | None:
    """`x` and `y` are the strongest features."""
    if np.mean(x * y) > _BEYOND_MISFIT * misfit.correlation + 4 / np.sqrt(len(x)):
        return None
    alike = _how_alike(misfit.neighbourhood)
    return Caution(
        InexactLevelWarning,
        f"On both sides, rows that {alike} have like residuals, so the regressions have missed an effect "
        f"that can pass for a link. {_advice_on(misfit)}",
        f"the fit has missed something in rows that {alike}, so the p-value may be far too small",
    )


def curves_in_a_panel(widened: Neighbourhood) -> Caution | None:
    """Over a short time, a unit's memory looks like a curve of its own, and is fitted away with it."""
    if len(widened.labels) != 1 or len(widened.numbers) != 1:
        return None
    [unit] = widened.labels
    [time] = widened.numbers
    times = np.unique(time.values, return_inverse=True)[1]
    has_shared_times = _UNITS_A_TIME * (times.max() + 1) <= len(times)
    repeats_a_time = len(np.unique(unit.values * len(times) + times)) < len(times)
    if not has_shared_times or repeats_a_time:
        return None
    return Caution(
        SerialDependenceWarning,
        f"Both sides take a course of their own within each {unit.name!r}, as in a panel. A curve in "
        f"{time.name!r} was fitted for each, which does not serve if they wander. "
        f"{_advice_for_panel(unit, time)}",
        f"both sides may carry over within each {unit.name!r}, so the p-value may be too small",
    )


def sparse_map(widened: Neighbourhood, nobs: int) -> Caution | None:
    if not widened.is_map or nobs >= _FEWEST_ON_A_MAP:
        return None
    place = _named(widened.numbers)
    return Caution(
        InexactLevelWarning,
        f"Both sides vary roughly with {place}, and {nobs} rows lie too far apart for neighbours to share "
        f"all of that. Use {_FEWEST_ON_A_MAP} rows or more, or add to given a column that captures the "
        "effect, such as a district.",
        f"the rows are too sparse in {place} for so rough an effect, so the p-value may be too small",
    )


def is_worth_doubting(x: Array, y: Array, clusters: Array | None) -> bool:
    return _mean_exceeds(_totals(x * y, clusters), _WORTH_DOUBTING)


def evidence_where_fit_is_worst(x: Array, y: Array, scales: Array, clusters: Array | None) -> Caution | None:
    """A link shows in all rows. An effect too fine for neighbours to share shows where residuals are large.

    `scales` has the fitted size of each row's residuals, on both sides together.
    """
    if np.ptp(scales) < 1e-6:
        return None
    terms = x * y
    logarithms = np.log(scales)
    is_better_fitted = logarithms <= np.median(logarithms) + 1e-9
    better = terms[is_better_fitted] if clusters is None else _totals(terms * is_better_fitted, clusters)
    if _mean_exceeds(better, _EVIDENT):
        return None
    rises = (terms - terms.mean()) * (logarithms - logarithms.mean())
    if clusters is not None and not _mean_exceeds(_totals(rises, clusters), _UNEVEN):
        return None
    if np.corrcoef(terms, logarithms)[0, 1] * np.sqrt(len(terms)) <= _UNEVEN:
        return None
    return Caution(
        InexactLevelWarning,
        "The two sides go together only in the rows where the fit leaves the most of them, as they would if "
        "it had missed a rough effect there. Plot each side against the covariates, and add to given a "
        "column that captures what you see, or leave out the rows where the covariates are sparse.",
        "the evidence lies where the fit is worst, so the p-value may be far too small",
    )


def strongest_features(x: Array, y: Array) -> tuple[Array, Array]:
    """Return the row of each side that agree best, with variance 1 and signs such that they rise together."""
    x = x / x.std(axis=1, keepdims=True).clip(1e-300)
    y = y / y.std(axis=1, keepdims=True).clip(1e-300)
    a, b = np.unravel_index(first_largest(np.abs(x @ y.T)), (len(x), len(y)))
    return x[a], y[b] * np.sign(x[a] @ y[b])


def _totals(terms: Array, clusters: Array | None) -> Array:
    return terms if clusters is None else np.bincount(clusters, terms)


def _mean_exceeds(terms: Array, standard_errors: float) -> bool:
    return bool(terms.mean() * np.sqrt(len(terms)) > standard_errors * terms.std())


def _named(columns: Sequence[Column]) -> str:
    return " and ".join(repr(column.name) for column in columns)


def _how_alike(neighbourhood: Neighbourhood) -> str:
    ways = []
    if neighbourhood.numbers:
        ways.append(f"are close in {_named(neighbourhood.numbers)}")
    if neighbourhood.labels:
        ways.append(f"share {_named(neighbourhood.labels)}")
    return " and ".join(ways)


def _advice_for_panel(unit: Column, time: Column) -> str:
    return f"If the rows follow each {unit.name!r} through {time.name!r}, pass {unit.name!r} as clusters too."


def _advice_on(misfit: Misfit) -> str:
    numbers = misfit.neighbourhood.numbers
    labels = misfit.neighbourhood.labels
    add = "Add to given a column that captures it, such as"
    if len(numbers) == 1 and len(labels) == 1:
        return _advice_for_panel(labels[0], numbers[0])
    if len(numbers) == 1:
        return f"If {numbers[0].name!r} is a time, use hsic_series_test. {add} its season or its batch."
    return f"{add} a district, a distance from the centre, a maximum or a ratio."
