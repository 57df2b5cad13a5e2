"""A region of interest of the output, as a weight for each row."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column, has_all_values
from hsictest._data.rounding import merge_rounding
from hsictest._language import literal
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import RawColumn, raw_column, raw_columns
from hsictest._typing import Array

#: A region needs this many rows inside it, and a target as many outside.
FEWEST_ROWS = 10
# Of several outputs, these ask whether any is missing.
_TESTS_FOR_MISSING = (np.isnan, pd.isna)
_FORMS = "a threshold, an interval (low, high), a function from y to weights, or a weight for each row"


def read_weights(
    name: str, region: Any, raw_y: Sequence[RawColumn], y: Sequence[Column], raw_inputs: Sequence[RawColumn]
) -> Column:
    """A row whose y is missing gets NaN, unless it has a weight of its own or the target is such rows."""
    if callable(region):
        weights = _weights_from_function(name, region, raw_y, y)
    elif (bounds := _read_bounds(name, region)) is not None:
        weights = _weights_from_bounds(name, bounds, raw_y, y)
    else:
        weights = _weights_as_given(name, region, [*raw_y, *raw_inputs])
    function_gave_nan = callable(region) and np.isnan(weights[has_all_values(y)]).any()
    if np.isinf(weights).any() or (weights < 0).any() or function_gave_nan:
        raise ValueError(f"The weights of {name} must be finite and not negative.")
    return Column(name, merge_rounding(weights))


def asks_about_failure(weights: Column, y: Sequence[Column]) -> bool:
    """Whether a target only tells the runs that have an output from those that have none."""
    has_output = has_all_values(y)
    if not _may_be_about_failure(weights.values, has_output):
        return False
    weight_with_output = weights.values[has_output][0]
    # Unlike !=, this is false for a weight that is NaN.
    differs = np.abs(weights.values[~has_output] - weight_with_output) > 0
    return bool(differs.any())


def check_region(name: str, weights: Array) -> None:
    parts = {"inside": weights}
    if name == "target":
        parts["outside"] = weights.max() - weights
    for where, part in parts.items():
        count = _effective_sample_size(part)
        if count < FEWEST_ROWS - 1e-9:
            amount = f"{count:.3g}" if is_sharp(weights) else f"in effect {count:.3g}"
            raise ValueError(
                f"Of the {len(weights):,} complete rows, {amount} lie {where} the {name} region, and the "
                f"indices need {FEWEST_ROWS}. Move its bounds, or run the model more often."
            )


def is_sharp(weights: Array) -> bool:
    """Whether each row is wholly inside the region or wholly outside."""
    return bool(((weights == 0) | (weights == weights.max())).all())


def holds_numbers(column: Column) -> bool:
    """Dates and ordered labels are numeric too, but the user does not know them by those numbers."""
    return column.is_numeric and not column.is_date and not column.levels


def _effective_sample_size(weights: Array) -> float:
    """Count rows as Kish does, so that a few large weights count as few."""
    if weights.max() == 0:
        return 0.0
    scaled = weights / weights.max()
    return scaled.sum() ** 2 / np.sum(scaled**2)


def _may_be_about_failure(weights: Array, has_output: Array) -> bool:
    """Whether some runs failed, and all the others have one weight."""
    return bool(has_output.any() and not has_output.all() and np.ptp(weights[has_output]) == 0)


def _weights_from_function(
    name: str, function: Any, raw_y: Sequence[RawColumn], y: Sequence[Column]
) -> Array:
    has_output = has_all_values(y)
    weights = np.full(len(has_output), np.nan)
    weights[has_output] = _call_on_rows(name, function, raw_y, y, rows=has_output)
    if name == "target" and _may_be_about_failure(weights, has_output):
        return _call_on_rows(name, function, raw_y, y, rows=np.ones_like(has_output))
    return weights


def _call_on_rows(
    name: str, function: Any, raw_y: Sequence[RawColumn], y: Sequence[Column], rows: Array
) -> Array:
    columns = [
        _numbers(column)[rows] if holds_numbers(column) else raw.values[rows].to_numpy()
        for raw, column in zip(raw_y, y, strict=True)
    ]
    values = columns[0] if len(columns) == 1 else np.column_stack(columns)
    weights: Any = np.asarray(function(values))
    if any(function is test for test in _TESTS_FOR_MISSING) and weights.ndim == 2:
        weights = weights.any(axis=1)
    if weights.size != rows.sum() or weights.dtype.kind not in "biuf":
        raise ValueError(f"The function {name} must take all values of y, and return a number for each.")
    return weights.ravel().astype(float)


def _numbers(column: Column) -> Array:
    """Not the raw values, whose rounding error can follow an input and pass that on to the weights."""
    return column.values + column.origin


def _read_bounds(name: str, region: Any) -> list[float] | None:
    """Return a threshold, or the two ends of an interval, or None if the region is neither."""
    if isinstance(region, str | bytes | bool):
        raise TypeError(f"{name} must be {_FORMS}, not {literal(region)}.")
    if isinstance(region, numbers.Real):
        return [float(region)]
    if not isinstance(region, list | tuple | np.ndarray) or len(region) != 2:
        return None
    low = -np.inf if region[0] is None else region[0]
    high = np.inf if region[1] is None else region[1]
    are_numbers = isinstance(low, numbers.Real) and isinstance(high, numbers.Real)
    if not (are_numbers and float(low) <= float(high)):
        raise ValueError(
            f"An interval as {name} must be two numbers, the lower one first, not {literal(region)}."
        )
    return [float(low), float(high)]


def _weights_from_bounds(
    name: str, bounds: list[float], raw_y: Sequence[RawColumn], y: Sequence[Column]
) -> Array:
    if len(y) > 1 or not holds_numbers(y[0]):
        raise TypeError(
            f"A threshold or interval as {name} needs one column of numbers as y. Pass a function."
        )
    has_output = has_all_values(y)
    values = _numbers(y[0])[has_output]
    raw_values = raw_y[0].values[has_output].to_numpy(dtype=float)
    # A value that is on a bound but for rounding error counts as on it.
    slack = 2 * np.abs(values - raw_values).max(initial=0)
    if len(bounds) == 1:
        is_inside = values > bounds[0] + slack
    else:
        is_inside = (values >= bounds[0] - slack) & (values <= bounds[1] + slack)
    weights = np.full(len(has_output), np.nan)
    weights[has_output] = is_inside
    return weights


def _weights_as_given(name: str, region: Any, raw_runs: Sequence[RawColumn]) -> Array:
    given = raw_columns(region, name)
    check_aligned([*raw_runs, *given])
    column = read_column(raw_column(given[0].values, name))
    is_number_or_flag = column.is_numeric or set(column.levels) <= {"False", "True"}
    if len(given) > 1 or not is_number_or_flag:
        raise TypeError(f"{name} must be {_FORMS}.")
    return given[0].values.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
