"""Notice a table of counts, whose rows would each count as one observation however many they stand for.

Such a table has one row for each combination of a few discrete columns, and a column that says how often.

The rule needs the label of every column, and the values of those that are tested. It also fetches the other
columns, but only of a table with at most `MOST_COLUMNS` columns and `MOST_ROWS` rows. A column whose fetch
raises TypeError or ValueError, as an unused one from R does, is known by its name alone. The rule then sees
less: the counts must have one of `COUNT_NAMES`, and each combination of the other columns that it can see
must occur equally often. To have it see everything, send all values of a table within those two limits.
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from hsictest._tables.table import RawColumn, Table
from hsictest._warnings import SuspectInputWarning, warn

MOST_COLUMNS, MOST_ROWS = 12, 20_000
#: In lower case, what pandas, polars, pyarrow, R, dplyr, data.table, Stata and SQL call the counts.
COUNT_NAMES = frozenset(
    {"count", "counts", "count_all", "count(*)", "freq", "_freq", "frequency", "n", "nn", "size", "len", "0"}
)
_SHARE_NAMES = frozenset({"proportion"})
# The share of all combinations that must have a row. Counting leaves out those that never occur.
_FILLED_IF_NAMED, _FILLED_OTHERWISE = 0.1, 0.75


def warn_if_counts(table: Table | None, chosen: Sequence[RawColumn], among: Sequence[RawColumn] = ()) -> None:
    """`chosen` are the columns that have a role of their own in the call, so none of them is the counts.

    `among` are those that a screen or joint test takes alike. One of these may be the counts, but only if
    its name says so: a designed experiment too has one row for each combination.
    """
    if table is None or (label := counts_in(table, chosen, among)) is None:
        return
    # Left in runs, the repeated rows would look like a time series.
    code = f"data.loc[data.index.repeat(data[{label!r}])].sample(frac=1, random_state=0)"
    repeat = f", or repeat each row that often and shuffle them, in pandas with {code}"
    warn(
        f"The data look like a table of counts, with {label!r} beside one row for each combination, but "
        "every row counts as one observation. If that column says how often each occurred, pass the rows "
        "that were counted"
        f"{'' if _name(label) in _SHARE_NAMES else repeat}.",
        SuspectInputWarning,
    )


def counts_in(table: Table, chosen: Sequence[RawColumn], among: Sequence[RawColumn] = ()) -> Hashable | None:
    """Return the label of the column that holds the counts, if the table looks like a table of them."""
    if len(table.labels) > MOST_COLUMNS:
        return None
    tested = [*chosen, *(column for column in among if not _is_named_as_counts(column.name, table))]
    if len(tested) < 2 or (nobs := len(tested[0].values)) > MOST_ROWS:
        return None
    keys = [_codes(column.values) for column in tested]
    if not _are_discrete(keys, _FILLED_IF_NAMED):
        return None
    used = [column.name for column in tested]
    rest = {label: _values(table, k, nobs) for k, label in enumerate(table.labels) if label not in used}
    for label, values in rest.items():
        beside = [each for other, each in rest.items() if other != label]
        # Means and shares that were worked out for each row do not tell the rows apart.
        further = [_codes(each) for each in beside if each is not None and not _is_fractional(each)]
        if _is_named_as_counts(label, table):
            filled = _FILLED_IF_NAMED
            is_counts = values is None or _name(label) in _SHARE_NAMES or _could_be_counts(values)
        else:
            filled = _FILLED_OTHERWISE
            is_counts = len(further) == len(beside) and _could_be_counts(values)
        is_whole = all(each is not None for each in beside)
        if is_counts and _is_cross_table([*keys, *further], filled, is_whole=is_whole):
            return label
    return None


def _name(label: Hashable) -> str:
    return str(label).casefold()


def _is_named_as_counts(label: Hashable, table: Table) -> bool:
    # pandas calls the sizes of groups 0, but so it does the first column of an array.
    if _name(label) == "0" and label != table.labels[-1]:
        return False
    return _name(label) in COUNT_NAMES | _SHARE_NAMES


def _values(table: Table, position: int, nobs: int) -> pd.Series | None:
    column = table.peek(position)
    return None if column is None or len(column.values) != nobs else column.values.infer_objects()


def _codes(values: pd.Series) -> pd.Series:
    try:
        return pd.Series(pd.factorize(values, use_na_sentinel=False)[0])
    except (TypeError, ValueError, NotImplementedError):
        return pd.Series(np.arange(len(values)))


def _is_fractional(values: pd.Series) -> bool:
    return values.dtype.kind == "f" and bool((values.dropna().astype(float) % 1 != 0).any())


def _could_be_counts(values: pd.Series | None) -> bool:
    if values is None or values.dtype.kind not in "iuf" or values.isna().any() or _is_fractional(values):
        return False
    numbers = values.to_numpy(dtype=float)
    is_row_number = (np.diff(numbers) == 1).all()
    return bool(numbers.min() >= 0 and numbers.max() > 1 and not is_row_number)


def _are_discrete(keys: Sequence[pd.Series], filled: float) -> bool:
    nobs, levels = len(keys[0]), [key.nunique() for key in keys]
    return max(levels) < nobs and filled * math.prod(levels) <= nobs


def _is_cross_table(keys: Sequence[pd.Series], filled: float, *, is_whole: bool) -> bool:
    """`is_whole` says that the table has no further column, which might tell equal rows apart."""
    if sum(key.nunique() > 1 for key in keys) < 2 or not _are_discrete(keys, filled):
        return False
    repeats = pd.concat(keys, axis=1, ignore_index=True).value_counts()
    if repeats.max() == 1:
        return True
    is_complete = len(repeats) == math.prod(key.nunique() for key in keys)
    return not is_whole and is_complete and repeats.min() == repeats.max()
