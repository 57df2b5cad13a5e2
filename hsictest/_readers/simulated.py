"""Call a user's simulator, and check what it returns."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.rounding import may_need_merging, merge_rounding
from hsictest._language import argument, in_language
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import raw_columns
from hsictest._typing import Array

Simulator = Callable[[int, np.random.Generator], tuple[Any, Any]]
#: A float matrix where the side is plain numbers, which is the common and quick case; otherwise its columns.
SimulatedSide = Array | list[Column]


def simulate_once(simulator: Simulator, nobs: int, rng: np.random.Generator) -> tuple[Any, Any]:
    drawn = simulator(nobs, rng)
    if not isinstance(drawn, tuple | list) or len(drawn) != 2:
        shape = f" of shape {drawn.shape}" if hasattr(drawn, "shape") else ""
        raise TypeError(
            f"The simulator must return a pair (x, y), but returned a {type(drawn).__name__}{shape}."
        )
    x, y = drawn
    _check_shape(x, "x", nobs)
    _check_shape(y, "y", nobs)
    return x, y


def _check_shape(values: Any, side: str, nobs: int) -> None:
    if isinstance(values, dict):
        first_column = next(iter(values.values()), ())
        shape: tuple[int, ...] = (len(first_column),)
    else:
        shape = np.shape(values)
    if len(shape) not in (1, 2) or shape[0] != nobs or 0 in shape:
        forms = in_language(
            python=f": shape ({nobs},) or ({nobs}, columns)", r=", as a vector, matrix or data frame"
        )
        raise ValueError(
            f"The simulator returned {side} of shape {shape} for {argument('nobs', int(nobs))}. "
            f"It must have {nobs} rows{forms}."
        )


def read_simulated(values: Any, side: str) -> SimulatedSide:
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        if not np.isfinite(values).all():
            _refuse_incomplete(side)
        return np.array(values, dtype=np.float64).reshape(len(values), -1)
    raw = raw_columns(values, side)
    check_aligned(raw)
    columns = list(map(read_column, raw))
    if any(np.isnan(column.values).any() for column in columns):
        _refuse_incomplete(side)
    if all(column.is_numeric for column in columns):
        return np.column_stack([column.values + column.origin for column in columns])
    return columns


def _refuse_incomplete(side: str) -> NoReturn:
    raise ValueError(
        f"The simulator returned a NaN, missing or infinite value in {side}. Every row that it returns "
        "must be complete."
    )


def without_rounding(draws: Sequence[SimulatedSide]) -> Sequence[SimulatedSide]:
    """Merge what differs only by rounding in each draw of one side, as in the observed data."""
    if isinstance(draws[0], list):
        return draws
    stack = np.array(draws)
    sorted_columns = np.sort(stack.transpose(0, 2, 1))
    for draw, column in np.argwhere(may_need_merging(sorted_columns)):
        stack[draw, :, column] = merge_rounding(stack[draw, :, column])
    return list(stack)


def as_columns(side: SimulatedSide, name: str) -> list[Column]:
    if isinstance(side, list):
        return side
    return [Column(f"{name}{k + 1}", values) for k, values in enumerate(side.T)]
