"""A region of interest of the output, as a weight for each row."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column, has_all_values
from hsictest._data.rounding import merge_rounding
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import RawColumn, raw_column, raw_columns
from hsictest._typing import Array

FEWEST_ROWS = 10
# Of several outputs, these ask whether any is missing.
_TESTS_FOR_MISSING = (np.isnan, pd.isna)
_FORMS = "a threshold, an interval (low, high), a function from y to weights, or a weight for each row"


def read_weights(
    name: str, region: Any, raw: Sequence[RawColumn], y: Sequence[Column], raw_inputs: Sequence[RawColumn]
) -> Column:
    """A row whose y is missing gets NaN, unless it has a weight of its own or the target is such rows."""
    known = has_all_values(y)
    weights = np.full(len(known), np.nan)
    if callable(region):
        weights[known] = _of_function(name, region, raw, y, known)
        if name == "target" and _says_nothing_of_values(weights, known):
            weights = _of_function(name, region, raw, y, np.ones_like(known))
    elif (bounds := _bounds(name, region)) is not None:
        if len(y) > 1 or not _is_number(y[0]):
            raise TypeError(
                f"A threshold or interval as {name} needs one column of numbers as y. Pass a function."
            )
        values = _numbers(y[0])[known]
        # A value that is on a bound but for rounding error counts as on it.
        slack = 2 * np.abs(values - raw[0].values[known].to_numpy(dtype=float)).max(initial=0)
        inside = (values >= bounds[0] - slack) & (values <= bounds[-1] + slack)
        weights[known] = values > bounds[0] + slack if len(bounds) == 1 else inside
    else:
        weights = _each_rows(name, region, [*raw, *raw_inputs])
    if (
        np.isinf(weights).any()
        or (weights < 0).any()
        or (callable(region) and np.isnan(weights[known]).any())
    ):
        raise ValueError(f"The weights of {name} must be finite and not negative.")
    return Column(name, merge_rounding(weights))


def asks_about_failure(weights: Column, y: Sequence[Column]) -> bool:
    """Whether a target only tells the runs that have an output from those that have none."""
    known = has_all_values(y)
    if not _says_nothing_of_values(weights.values, known):
        return False
    return bool((np.abs(weights.values[~known] - weights.values[known][0]) > 0).any())


def check_region(name: str, weights: Array) -> None:
    """Count rows as Kish does, so that a few large weights count as few."""
    parts = {"inside": weights} | ({"outside": weights.max() - weights} if name == "target" else {})
    for where, part in parts.items():
        part = part / (part.max() or 1.0)
        if (count := part.sum() ** 2 / (np.sum(part**2) or 1.0)) < FEWEST_ROWS - 1e-9:
            raise ValueError(
                f"Of the {len(weights):,} complete rows, {'in effect ' * (not is_sharp(weights))}"
                f"{count:.3g} lie {where} the {name} region, and the indices need {FEWEST_ROWS}. Move its "
                "bounds, or run the model more often."
            )


def is_sharp(weights: Array) -> bool:
    return bool(((weights == 0) | (weights == weights.max())).all())


def _says_nothing_of_values(weights: Array, known: Array) -> bool:
    return bool(known.any() and not known.all() and np.ptp(weights[known]) == 0)


def _of_function(
    name: str, function: Any, raw: Sequence[RawColumn], y: Sequence[Column], rows: Array
) -> Array:
    given = [
        _numbers(own)[rows] if _is_number(own) else column.values[rows].to_numpy()
        for column, own in zip(raw, y, strict=True)
    ]
    found: Any = np.asarray(function(given[0] if len(given) == 1 else np.column_stack(given)))
    if any(function is each for each in _TESTS_FOR_MISSING) and found.ndim == 2:
        found = found.any(axis=1)
    if found.size != rows.sum() or found.dtype.kind not in "biuf":
        raise ValueError(f"The function {name} must take all values of y, and return a number for each.")
    return found.ravel().astype(float)


def _is_number(column: Column) -> bool:
    return column.is_numeric and not column.is_date and not column.levels


def _numbers(column: Column) -> Array:
    """Not the raw values, whose rounding error can follow an input and pass that on to the weights."""
    return column.values + column.origin


def _bounds(name: str, region: Any) -> list[float] | None:
    if isinstance(region, str | bytes | bool):
        raise TypeError(f"{name} must be {_FORMS}, not {region!r}.")
    if isinstance(region, numbers.Real):
        return [float(region)]
    if not isinstance(region, list | tuple | np.ndarray) or len(region) != 2:
        return None
    low, high = (
        edge if given is None else given for given, edge in zip(region, (-np.inf, np.inf), strict=True)
    )
    if not (isinstance(low, numbers.Real) and isinstance(high, numbers.Real) and float(low) <= float(high)):
        raise ValueError(f"An interval as {name} must be two numbers, the lower one first, not {region!r}.")
    return [float(low), float(high)]


def _each_rows(name: str, region: Any, raw: Sequence[RawColumn]) -> Array:
    given = raw_columns(region, name)
    check_aligned([*raw, *given])
    column = read_column(raw_column(given[0].values, name))
    if len(given) > 1 or not (column.is_numeric or set(column.levels) <= {"False", "True"}):
        raise TypeError(f"{name} must be {_FORMS}.")
    return given[0].values.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
