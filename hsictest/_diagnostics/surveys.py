"""Notice a survey with too few units, or with weights so unequal that a few rows decide."""

from collections.abc import Iterable

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.units import UnitGroups
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, UnreachableAlphaWarning

# The level was measured to hold from so many degrees of freedom.
_FEWEST_DEGREES = 8
# A row, or a unit, dominates with this share of all the weight, if that is so many times the others' mean.
_DOMINANT_ROW = 0.1
_DOMINANT_UNIT = 0.3
_TIMES_THE_OTHERS = 5
# Weights are very unequal from this design effect, and the rows must then be worth so many of equal weight.
_UNEQUAL = 1.8
_FEWEST_EFFECTIVE_ROWS = 80
# False alarms come from samples that missed their heavy rows, and those seem worth more, not less. So the
# rows are also simply counted,
_FEWEST_ROWS = 350
# and those without a column's commonest value must be worth so many by the whole sample's design effect.
_FEWEST_EFFECTIVE_CASES = 40


def too_little_evidence(groups: UnitGroups, units: Array, weights: Array) -> Caution | None:
    of_units = np.bincount(np.unique(units, return_inverse=True)[1], weights)
    return (
        _dominant("row", weights, _DOMINANT_ROW)
        or _too_few_units(groups.degrees_of_freedom, len(of_units))
        or _dominant("sampling unit", of_units, _DOMINANT_UNIT)
        or _few_rows_for_the_weights(weights)
    )


def rare_event(columns: Iterable[Column], weights: Array) -> Caution | None:
    """The sample may lack the few heavy cases that would show the variance."""
    design_effect = _design_effect(weights)
    if design_effect < _UNEQUAL:
        return None
    for column in columns:
        n_cases = len(weights) - np.unique(column.values, return_counts=True)[1].max()
        if 0 < n_cases < _FEWEST_EFFECTIVE_CASES * design_effect:
            cause = (
                f"only {n_cases:,} row(s) differ from the commonest value of {column.name!r}, too few for "
                "such unequal weights"
            )
            return Caution(
                InexactLevelWarning,
                f"O{cause[1:]}. Use a larger part of the survey, or a commoner event.",
                f"{cause}, so the p-value may be too small",
            )
    return None


def too_few_units_to_reject(never: str) -> Caution:
    return Caution(
        UnreachableAlphaWarning,
        f"So few sampling units hold evidence that {never}. Use a larger part of the survey.",
        "too few sampling units hold evidence",
    )


def _too_few_units(degrees_of_freedom: int, n_units: int) -> Caution | None:
    if degrees_of_freedom >= _FEWEST_DEGREES:
        return None
    return Caution(
        InexactLevelWarning,
        f"The rows come from {n_units} sampling unit(s), which leave {degrees_of_freedom} degree(s) of "
        f"freedom. With fewer than {_FEWEST_DEGREES} the test has little power, and its level may not hold. "
        "Check that psu names the units that were drawn, or use a larger part of the survey.",
        "the sampling units are too few for the p-value to be relied on",
        cuts_both_ways=True,
    )


def _few_rows_for_the_weights(weights: Array) -> Caution | None:
    design_effect = _design_effect(weights)
    effective = len(weights) / design_effect
    is_large = len(weights) >= _FEWEST_ROWS and effective >= _FEWEST_EFFECTIVE_ROWS
    if design_effect < _UNEQUAL or is_large:
        return None
    cause = f"the weights are so unequal that the {len(weights):,} rows are worth about {effective:.0f}"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}. So small a sample can miss whole parts of the population, and those gaps "
        "pass for dependence. Use a larger part of the survey.",
        f"{cause}, so the p-value may be too small",
    )


def _design_effect(weights: Array) -> float:
    """Kish's: so many times fewer rows of equal weight would be as precise."""
    # Rounded, so that the unit of the weights cannot tip it over a limit.
    return round(float(np.mean(weights**2) / np.mean(weights) ** 2), 9)


def _dominant(noun: str, weights: Array, least_share: float) -> Caution | None:
    share = round(weights.max() / weights.sum(), 9)
    stands_out = share * (len(weights) - 1) > _TIMES_THE_OTHERS * (1 - share)
    if share < least_share or not stands_out:
        return None
    return Caution(
        InexactLevelWarning,
        f"One {noun} has {share:.0%} of all the weight, so the sample shows little of the population that it "
        "stands for. Check that weight, and consider trimming the weights.",
        f"one {noun} has {share:.0%} of all the weight, so the p-value cannot be relied on",
        cuts_both_ways=True,
    )
