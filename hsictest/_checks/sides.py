"""Notice a side that is constant, or a column that is on both sides."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._warnings import ConstantInputWarning, warn


def warn_if_constant(sample: Sample) -> None:
    for side in sample.sides:
        if side.is_constant:
            warn(
                f"{' and '.join(map(repr, side.names))}: constant in the {sample.nobs} rows tested, so the "
                "statistic is 0 and the p-value 1. Check the column and any filter applied to it.",
                ConstantInputWarning,
            )


def on_both_sides(x: Sequence[Column], y: Sequence[Column]) -> str | None:
    """Return what to tell the user, if a column is tested against itself."""
    by_name = {column.name: column for column in y}
    for column in x:
        twin = by_name.get(column.name)
        if twin is not None and np.array_equal(column.values, twin.values, equal_nan=True):
            return (
                f"Column {column.name!r} is on both sides, and any column depends on itself. Take it out of "
                "one of them."
            )
    return None
