"""Which pairs of single columns are related: the table, and its gist in words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hsictest._diagnostics.reach import resamples_needed
from hsictest._inference import adjustment
from hsictest._typing import Array
from hsictest._warnings import UnreachableAlphaWarning, warn

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

NOT_SIGNIFICANT = "none that is significant"


@dataclass(frozen=True)
class ColumnTests:
    """Each array has an entry for every pair of columns that vary."""

    #: Positions among the columns of each side.
    x: Array
    y: Array
    effect_sizes: Array
    pvalues: Array
    #: The pair that the whole test's strongest member looks at, if it looks at one.
    strongest: int | None
    smallest_pvalue: float

    @cached_property
    def adjusted(self) -> Array:
        """By Holm's method, which needs no assumption about the other pairs."""
        return adjustment.adjusted(self.pvalues, "holm", 1.0)

    def passing(self, alpha: float) -> Array:
        """Return the significant pairs, the strongest first."""
        order = np.lexsort([-self.effect_sizes, self.pvalues])
        return order[self.adjusted[order] <= alpha]

    def named_first(self, alpha: float) -> int | None:
        """Return the pair that a report speaks of, if there is one."""
        return next(iter(self.passing(alpha).tolist()), self.strongest)

    def none_can_pass(self, alpha: float) -> bool:
        return self.smallest_pvalue * len(self.pvalues) > alpha


def column_frame(result: TestResult) -> pd.DataFrame:
    data, tests = result._data, _tests(result)
    shape = len(data.x_columns), len(data.y_columns)
    numbers = {"effect_size": np.zeros(shape), "pvalue": np.ones(shape), "pvalue_adjusted": np.ones(shape)}
    for table, values in zip(
        numbers.values(), (tests.effect_sizes, tests.pvalues, tests.adjusted), strict=True
    ):
        table[tests.x, tests.y] = values
    patterns = np.full(shape, NOT_SIGNIFICANT, dtype=object)
    for k in tests.passing(result.alpha):
        patterns[tests.x[k], tests.y[k]] = data.description_of(tests.x[k], tests.y[k])
    if len(tests.pvalues) > 1 and tests.none_can_pass(result.alpha):
        needed = resamples_needed(result.alpha / len(tests.pvalues))
        warn(
            f"With {round(1 / tests.smallest_pvalue) - 1:,} resamples, none of the "
            f"{len(tests.pvalues):,} pairs of columns can pass Holm's adjustment at "
            f"alpha={result.alpha:g}. Test again with "
            f"n_resamples={needed} or more, if the rows allow that many arrangements.",
            UnreachableAlphaWarning,
        )
    frame = pd.DataFrame({
        "x": pd.Series([name for name in result.x_names for _ in result.y_names]),
        "y": pd.Series(list(result.y_names) * shape[0]),
        **{name: table.ravel() for name, table in numbers.items()},
        "reject": numbers["pvalue_adjusted"].ravel() <= result.alpha,
        "pattern": list(patterns.ravel()),
    })  # fmt: skip
    return frame.sort_values(
        ["pvalue", "effect_size"], ascending=[True, False], ignore_index=True, kind="stable"
    )


def _tests(result: TestResult) -> ColumnTests:
    if isinstance(result._columns, ColumnTests):
        return result._columns
    if result._orders is not None:
        raise ValueError("A joint test does not test single pairs of columns. For that, call hsic_pairwise.")
    if math.prod(map(len, _varying(result))) > 1:
        if result._columns is None:
            raise ValueError('This test did not look at single columns. For series, use null="filtered".')
        return result._columns(result._data)
    x, y = (
        np.array([(i, j) for i in _varying(result)[0] for j in _varying(result)[1]], dtype=int)
        .reshape(-1, 2)
        .T
    )
    return ColumnTests(x, y, np.full(len(x), result.effect_size), np.full(len(x), result.pvalue), 0, 0.0)


def _varying(result: TestResult) -> list[list[int]]:
    sides = result._data.x_columns, result._data.y_columns
    return [[k for k, column in enumerate(side) if np.ptp(column.values) > 0] for side in sides]
