"""Notice covariates that leave nothing of a side, that are too many for the rows, or whose fit fails."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._regression.adjustment import DETERMINED, AdjustedColumn
from hsictest._regression.covariates import MOST_INTERACTING, Covariates
from hsictest._regression.neighbours import Misfit, Neighbourhood
from hsictest._regression.ties import first_largest
from hsictest._typing import Array
from hsictest._warnings import (
    Caution,
    InexactLevelWarning,
    SerialDependenceWarning,
    SuspectInputWarning,
    UnreachableAlphaWarning,
)

# Below this share of a column's variation, what the covariates leave may be mostly the error of the fit.
_NEARLY_DETERMINED = 1e-4
# The level was measured to hold from this many rows for each covariate.
_ROWS_A_COVARIATE = 20
# With fewer rows than this left after a straight-line fit, there is nothing to test.
_FEWEST_LEFT = 6
# Neighbours show only a part of a misfit. Still, it cannot explain a correlation this many times their own.
_BEYOND_MISFIT = 8
# On a map with fewer rows, local fits and contrasts left up to a quarter of true nulls rejected.
_FEWEST_ON_A_MAP = 500
# A number is the time of a panel if no unit has a value twice, and so many units share each.
_UNITS_A_TIME = 3
# In standard errors: the evidence in all rows, that in the better fitted half, and its rise with the scale.
_WORTH_DOUBTING, _EVIDENT, _UNEVEN = 1.0, 3.0, 2.5


def too_few_rows_left(layout: Layout) -> str | None:
    """Return what to tell the user, if even a straight-line fit on the covariates leaves nothing to test."""
    if not layout.needs_regression:
        return None
    used = 1 + sum(1 if each.is_numeric else len(np.unique(each.values)) - 1 for each in layout.given_columns)
    if layout.nobs - used >= _FEWEST_LEFT:
        return None
    return (
        f"A straight-line fit on the covariates has {used:,} coefficients for {layout.nobs:,} complete rows, "
        f"and the test needs {_FEWEST_LEFT} rows more than that. Give fewer covariates, merge rare levels, "
        "or use more rows."
    )


def too_many_covariates(covariates: Covariates) -> Caution | None:
    count, nobs = len(covariates.moderators), covariates.dictionary.nobs
    if count > MOST_INTERACTING:
        return Caution(
            InexactLevelWarning,
            f"With {count} covariates their products are not fitted, so the test rejects far too often if "
            f"they interact in their effects on both sides. Give at most {MOST_INTERACTING}.",
            "the covariates are too many to fit their products, so the p-value may be too small",
        )
    # Each further level of a label takes away a row.
    needed = _ROWS_A_COVARIATE * count + max(0, covariates.linear_span.rank - 1 - count)
    if nobs >= needed:
        return None
    return Caution(
        InexactLevelWarning,
        f"{nobs} rows are too few to fit curved effects of {count} covariate(s), so the test may reject more "
        f"often than alpha. That takes {_ROWS_A_COVARIATE} rows for each. Use {needed - nobs} more rows"
        f"{', or fewer covariates' * (count > 1)}.",
        "the rows are too few for these covariates, so the p-value may be too small",
    )


def missed_effect(misfit: Misfit, x: Array, y: Array) -> Caution | None:
    """`x` and `y` have a row for what the fit left of each feature."""
    if _strongest_terms(x, y).mean() > _BEYOND_MISFIT * misfit.correlation + 4 / np.sqrt(x.shape[1]):
        return None
    numbers, labels = (
        " and ".join(repr(column.name) for column in columns)
        for columns in (misfit.neighbourhood.numbers, misfit.neighbourhood.labels)
    )
    alike = " and ".join(
        words for words, named in ((f"are close in {numbers}", numbers), (f"share {labels}", labels)) if named
    )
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
    [unit], [time] = widened.labels, widened.numbers
    times = np.unique(time.values, return_inverse=True)[1]
    has_shared_times = _UNITS_A_TIME * (times.max() + 1) <= len(times)
    if not has_shared_times or len(np.unique(unit.values * len(times) + times)) < len(times):
        return None
    return Caution(
        SerialDependenceWarning,
        f"Both sides take a course of their own within each {unit.name!r}, as in a panel. A curve in "
        f"{time.name!r} was fitted for each, which does not serve if they wander. {_swap_units(unit, time)}",
        f"both sides may carry over within each {unit.name!r}, so the p-value may be too small",
    )


def sparse_map(widened: Neighbourhood, nobs: int) -> Caution | None:
    if len(widened.numbers) != 2 or widened.labels or nobs >= _FEWEST_ON_A_MAP:
        return None
    place = " and ".join(repr(column.name) for column in widened.numbers)
    return Caution(
        InexactLevelWarning,
        f"Both sides vary roughly with {place}, and {nobs} rows lie too far apart for local fits to follow "
        f"that surely. Use {_FEWEST_ON_A_MAP} rows or more, or add to given a column that captures the "
        "effect, such as a district.",
        f"the rows are too sparse in {place} for so rough an effect, so the p-value may be too small",
    )


def evidence_where_fit_is_worst(x: Array, y: Array, scales: Array) -> Caution | None:
    """A link shows in all rows. An effect too fine for neighbours to share shows where residuals are large.

    `scales` has the fitted size of each row's residuals, on both sides together.
    """
    if not (len(x) and len(y)) or np.ptp(scales) < 1e-6:
        return None
    terms = _strongest_terms(x, y)
    if terms.mean() * np.sqrt(len(terms)) <= _WORTH_DOUBTING * terms.std():
        return None
    logarithms = np.log(scales)
    elsewhere = terms[logarithms <= np.median(logarithms) + 1e-9]
    if elsewhere.mean() * np.sqrt(len(elsewhere)) > _EVIDENT * elsewhere.std():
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


def _strongest_terms(x: Array, y: Array) -> Array:
    """Return each row's product of the two features that agree best. Their mean is the correlation's size."""
    x, y = (rows / rows.std(axis=1, keepdims=True).clip(1e-300) for rows in (x, y))
    a, b = np.unravel_index(first_largest(np.abs(x @ y.T)), (len(x), len(y)))
    return x[a] * y[b] * np.sign(x[a] @ y[b])


def _swap_units(unit: Column, time: Column) -> str:
    return (
        f"If the rows follow each {unit.name!r} through time, sort them by {time.name!r}, and call "
        f"hsic_indep_test with {unit.name!r} as clusters and {time.name!r} as strata."
    )


def _advice_on(misfit: Misfit) -> str:
    numbers, labels = misfit.neighbourhood.numbers, misfit.neighbourhood.labels
    add = "Add to given a column that captures it, such as"
    if len(numbers) == 1 and len(labels) == 1:
        return _swap_units(labels[0], numbers[0])
    if len(numbers) == 1:
        return f"If {numbers[0].name!r} is a time, use hsic_series_test. {add} its season or its batch."
    return f"{add} a district, a distance from the centre, a maximum or a ratio."


def determined(side: Sequence[AdjustedColumn]) -> Caution | None:
    def named(columns: Sequence[AdjustedColumn]) -> str:
        return " and ".join(repr(each.original.name) for each in columns)

    gone = [each for each in side if each.unexplained < DETERMINED]
    if gone and not any(each.column.values.min() < each.column.values.max() for each in side):
        return Caution(
            UnreachableAlphaWarning,
            f"The covariates determine {named(gone)}: nothing of it is left to test, so the p-value is 1. "
            "Leave out the covariates that it was computed from.",
            "the covariates determine one side",
        )
    if nearly := [each for each in side if DETERMINED <= each.unexplained < _NEARLY_DETERMINED]:
        return Caution(
            InexactLevelWarning,
            f"The covariates all but determine {named(nearly)}: they leave under {_NEARLY_DETERMINED:.2%} of "
            "its variation, which may be no more than rounding or the error of the fit. If it was computed "
            "from some of them, leave those out.",
            "the covariates all but determine one side, so what was tested may be the error of their fit",
        )
    if gone:
        return Caution(
            SuspectInputWarning,
            f"The covariates determine {named(gone)}, so only the other columns of that side were tested.",
            f"the covariates determine {named(gone)}, which therefore played no part",
        )
    return None
