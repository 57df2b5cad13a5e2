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
# Those with the rarer of a column's two values must then be worth so many.
_FEWEST_EFFECTIVE_CASES = 20


def too_little_evidence(groups: UnitGroups, units: Array, weights: Array) -> Caution | None:
    of_units = np.bincount(np.unique(units, return_inverse=True)[1], weights)
    return (
        _dominant("row", weights, _DOMINANT_ROW)
        or _too_few_units(groups.degrees_of_freedom, len(of_units))
        or _dominant("sampling unit", of_units, _DOMINANT_UNIT)
        or _few_rows_for_the_weights(weights)
    )


def rare_event(columns: Iterable[Column], weights: Array) -> Caution | None:
    """The sample may lack the few heavy cases that would show the variance. The weights have a mean of 1."""
    if np.mean(weights**2) < _UNEQUAL:
        return None
    for column in columns:
        is_first = column.values == column.values[0]
        others = column.values[~is_first]
        if not len(others) or (others != others[0]).any():
            continue
        cases = min(weights[is_first], weights[~is_first], key=len)
        if _effective_count(cases) < _FEWEST_EFFECTIVE_CASES:
            cause = (
                f"the weights are so unequal that the {len(cases):,} row(s) with the rarer value of "
                f"{column.name!r} are worth about {_effective_count(cases):.0f}"
            )
            return Caution(
                InexactLevelWarning,
                f"T{cause[1:]}. Use a larger part of the survey, or a commoner event.",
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
    """The weights have a mean of 1."""
    effective = _effective_count(weights)
    if np.mean(weights**2) < _UNEQUAL or effective >= _FEWEST_EFFECTIVE_ROWS:
        return None
    cause = f"the weights are so unequal that the {len(weights):,} rows are worth about {effective:.0f}"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}. So small a sample can miss whole parts of the population, and those gaps "
        "pass for dependence. Use a larger part of the survey.",
        f"{cause}, so the p-value may be too small",
    )


def _effective_count(weights: Array) -> float:
    """Kish's: so many rows of equal weight would be as precise."""
    return float(weights.sum() ** 2 / np.sum(weights**2))


def _dominant(noun: str, weights: Array, least_share: float) -> Caution | None:
    share = weights.max() / weights.sum()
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
