"""Notice a side that is constant, or a column that is on both sides."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._naming import quoted
from hsictest._warnings import ConstantInputWarning, warn_of

NOTHING_TO_TEST = "the statistic is 0 and the p-value 1"
_ON_BOTH_SIDES = "is on both sides, and any column depends on itself"
_TAKE_IT_OUT = "Take it out of one of them."


def warn_if_constant(sample: Sample) -> None:
    for side in sample.sides:
        if side.is_constant:
            warn_of_constant(side, NOTHING_TO_TEST)


def warn_of_constant(side: Side, consequence: str) -> None:
    warn_of(
        f"{quoted(side.names)}: constant in the {side.nobs} rows tested, so {consequence}",
        "Check the column and any filter applied to it.",
        ConstantInputWarning,
        opens_with_name=True,
    )


def warn_if_on_both_sides(x: Sequence[Column], y: Sequence[Column]) -> None:
    if column := _shared_column(x, y):
        warn_of(f"column {column.name!r} {_ON_BOTH_SIDES}", _TAKE_IT_OUT)


def on_both_sides(x: Sequence[Column], y: Sequence[Column]) -> str | None:
    """Return what to tell the user, if a column is tested against itself."""
    if column := _shared_column(x, y):
        return f"Column {column.name!r} {_ON_BOTH_SIDES}. {_TAKE_IT_OUT}"
    return None


def _shared_column(x: Sequence[Column], y: Sequence[Column]) -> Column | None:
    by_name = {column.name: column for column in y}
    for column in x:
        twin = by_name.get(column.name)
        if twin is not None and np.array_equal(column.values, twin.values, equal_nan=True):
            return column
    return None
