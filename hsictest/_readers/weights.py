"""Frequency weights, and a survey's weights, units and strata."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._language import argument, in_language
from hsictest._readers.columns import read_column
from hsictest._tables.table import RawColumn
from hsictest._typing import Array
from hsictest._warnings import collect_warnings

# Up to this total, counts and their sums are exact as floats.
_MOST_COUNTED = 10**15
# A count that was worked out from shares may be this far from a whole number.
_WHOLE_WITHIN = 1e-6


@dataclass(frozen=True, eq=False)
class Survey:
    """How a survey was sampled. Pass it as `survey` to `hsic_indep_test`, `hsic_screen` or `hsic_pairwise`.

    The null hypothesis is then independence in the population that was sampled.

    Parameters
    ----------
    weights : column name or array_like
        The sampling weights, on any scale; None if they are all equal. To test a subpopulation, give the
        other rows weight 0. That keeps their units in the design, which deleting them would not.
    psu : column name, list of names, or array_like, optional
        The primary sampling unit of each row. Units are numbered within strata, so unit 1 of two strata is
        two units. By default each row is a unit.
    strata : column name, list of names, or array_like, optional
        The strata of the sampling design. The test is of the whole population, not within them. A stratum
        with one unit is compared with all the others, which errs on the safe side.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import Survey, hsic_indep_test
    >>> age, noise, weight = np.random.default_rng(0).uniform(1, 3, size=(3, 600))
    >>> sample = {"age": age, "spend": (age - 2) ** 2 + noise, "weight": weight, "area": np.arange(600) % 40}
    >>> hsic_indep_test(sample, "age", "spend", survey=Survey("weight", psu="area"), rng=0).reject
    True
    """

    weights: Any
    psu: Any = None
    strata: Any = None


@dataclass(frozen=True, eq=False)
class PartOfSurvey(Survey):
    """From R, whose subsets leave rows out: for each row, how many units its stratum had before."""

    units: Any = None


@dataclass(frozen=True)
class RawWeights:
    #: None for a survey whose weights are all equal.
    values: RawColumn | None
    are_counts: bool
    psu: list[RawColumn] = field(default_factory=list)
    strata: list[RawColumn] = field(default_factory=list)
    units_in_stratum: RawColumn | None = None

    @property
    def columns(self) -> list[RawColumn]:
        return [*([self.values] if self.values else []), *self.psu, *self.strata]


def selections_of(freq_weights: Any, survey: Any) -> list[Any]:
    """Return all in the two arguments that may name a column, once they are known to go together."""
    if survey is None:
        return [freq_weights]
    if freq_weights is not None:
        raise ValueError(
            "freq_weights and survey cannot be combined. Pass freq_weights if each row was seen that many "
            "times, or survey if each row is one respondent who stands for many."
        )
    if not isinstance(survey, Survey):
        raise TypeError(
            f"survey must be a Survey, not a {type(survey).__name__}. "
            f"Pass {example_of_survey('weight')}, with psu and strata if the design has them."
        )
    return [survey.weights, survey.psu, survey.strata]


def example_of_survey(weights: Any) -> str:
    return in_language(python=f"survey=Survey({weights!r})", r=f"survey = Survey({weights!r})")


def read_weights(raw: RawColumn, *, are_counts: bool) -> Column:
    """A missing weight stays missing, and its row is dropped like any incomplete one."""
    values = _numbers(raw)
    if (values < 0).any():
        raise ValueError(
            f"The weights {raw.name!r} have {np.sum(values < 0)} negative value(s), the first in row "
            f"{np.argmax(values < 0) + 1}. If that is a code for a missing weight, make it missing."
        )
    if not (values > 0).any():
        raise ValueError(f"The weights {raw.name!r} are all 0 or missing, so no row is left to test.")
    return Column(raw.name, _whole(raw, values) if are_counts else values)


def _numbers(raw: RawColumn) -> Array:
    if raw.values.dtype.kind == "b":
        return raw.values.to_numpy(dtype=float, na_value=np.nan)
    # The warnings are meant for a column that is tested.
    with collect_warnings():
        column = read_column(raw)
    if column.levels or column.is_date or not column.is_numeric:
        raise TypeError(f"The weights {raw.name!r} must be numbers, not labels or dates.")
    return column.values + column.origin


def _whole(raw: RawColumn, values: Array) -> Array:
    counts = values.round()
    is_fractional = np.abs(values - counts) > _WHOLE_WITHIN + 1e-15 * values
    if is_fractional.any():
        row = int(is_fractional.argmax())
        raise ValueError(
            f"freq_weights must be whole numbers, but {raw.name!r} is {values[row]:.10g} in row {row + 1}. "
            f"For sampling weights, pass {example_of_survey(raw.name)}. Shares do not say how many were "
            "counted; pass the counts themselves."
        )
    if not 0 < np.nansum(counts) <= _MOST_COUNTED:
        raise ValueError(
            f"The counts {raw.name!r} add up to {np.nansum(counts):.3g}, and "
            f"{argument('freq_weights', raw.name)} takes a total from 1 to {_MOST_COUNTED:.0e}."
        )
    return counts
