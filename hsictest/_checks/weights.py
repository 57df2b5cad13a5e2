"""Notice frequency weights that are not counts of the rows beside them."""

import re
from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._language import in_language
from hsictest._warnings import warn_of

# What surveys call their weights, in lower case: weight, wt, perwt, wtmec2yr, fnlwgt, pw and the like.
_NAME_OF_WEIGHTS = re.compile(r"weight|wgt|^wt|wt\d*$|_wt|^pw$")
_NAME_OF_COUNTS = re.compile(r"freq|count|^fw")
# Counted rows share their values. A column has values of its own if it has this many for each row,
_OWN_VALUES = 0.8
# among so many rows, whose median count is at least this.
_FEWEST_ROWS = 20
_REPEATED = 3
# What pandas, R and spreadsheets call the margin of a table.
_MARGINS = frozenset({"all", "sum", "total", "grand total"})


def warn_if_not_counts(counts: Column, tested: Sequence[Column]) -> None:
    sign = _sign_of_sampling_weights(counts, tested)
    if sign:
        survey = in_language(python="survey=Survey", r="survey = Survey")
        warn_of(
            f"the frequency weights look like sampling weights, as {sign}",
            f"If so, the p-value is far too small: pass {survey}({counts.name!r}) in their place. If each "
            "row was indeed seen that many times, ignore this.",
        )
    for column in tested:
        _warn_of_margin(counts, column)


def _sign_of_sampling_weights(counts: Column, tested: Sequence[Column]) -> str | None:
    name = str(counts.name).casefold()
    is_counted = counts.values > 0
    if np.median(counts.values[is_counted]) < _REPEATED:
        return None
    if _NAME_OF_WEIGHTS.search(name) and not _NAME_OF_COUNTS.search(name):
        return f"they are called {counts.name!r}"
    n_rows = int(is_counted.sum())
    for column in tested if n_rows >= _FEWEST_ROWS else ():
        if column.is_numeric and len(np.unique(column.values[is_counted])) > _OWN_VALUES * n_rows:
            return f"nearly every row has a value of {column.name!r} that no other has"
    return None


def _warn_of_margin(counts: Column, column: Column) -> None:
    for code, label in enumerate(column.levels):
        if label.strip().casefold() not in _MARGINS:
            continue
        if 2 * np.nansum(counts.values[column.values == code]) == np.nansum(counts.values):
            warn_of(
                f"the label {label!r} of {column.name!r} has the counts of all its other labels together, so "
                "the table's margins were tested with it",
                "Leave those rows out.",
            )
