"""Call a user's simulator, and check what it returns."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.rounding import may_need_merging, merge_rounding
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
    for side, values in zip("xy", drawn, strict=True):
        shape = (len(next(iter(values.values()), ())),) if isinstance(values, dict) else np.shape(values)
        if len(shape) not in (1, 2) or shape[0] != nobs or 0 in shape:
            raise ValueError(
                f"The simulator returned {side} of shape {shape} for nobs={nobs}. "
                f"It must have {nobs} rows: shape ({nobs},) or ({nobs}, columns)."
            )
    return drawn[0], drawn[1]


def read_simulated(values: Any, side: str) -> SimulatedSide:
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        result: SimulatedSide = np.array(values, dtype=np.float64).reshape(len(values), -1)
        finite = bool(np.isfinite(values).all())
    else:
        raw = raw_columns(values, side)
        check_aligned(raw)
        result = columns = list(map(read_column, raw))
        finite = not any(np.isnan(column.values).any() for column in columns)
        if all(column.is_numeric for column in columns):
            result = np.column_stack([column.values + column.origin for column in columns])
    if not finite:
        raise ValueError(
            f"The simulator returned a NaN, missing or infinite value in {side}. Every row that it returns "
            "must be complete."
        )
    return result


def without_rounding(draws: Sequence[SimulatedSide]) -> Sequence[SimulatedSide]:
    """Merge what differs only by rounding in each draw of one side, as in the observed data."""
    if isinstance(draws[0], list):
        return draws
    stack = np.array(draws)
    for draw, column in np.argwhere(may_need_merging(np.sort(stack.transpose(0, 2, 1)))):
        stack[draw, :, column] = merge_rounding(stack[draw, :, column])
    return list(stack)


def as_columns(side: SimulatedSide, name: str) -> list[Column]:
    return (
        side
        if isinstance(side, list)
        else [Column(f"{name}{k + 1}", values) for k, values in enumerate(side.T)]
    )
