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

from hsictest._language import argument, in_language
from hsictest._tables.table import RawColumn, Table
from hsictest._warnings import warn_of

MOST_COLUMNS = 12
MOST_ROWS = 20_000
#: In lower case, what pandas, polars, pyarrow, R, dplyr, data.table, Stata and SQL call the counts.
COUNT_NAMES = frozenset(
    {"count", "counts", "count_all", "count(*)", "freq", "_freq", "frequency", "n", "nn", "size", "len", "0"}
)
_SHARE_NAMES = frozenset({"proportion"})
# The share of all combinations that must have a row. Counting leaves out those that never occur.
_FILLED_IF_NAMED = 0.1
_FILLED_OTHERWISE = 0.75


def warn_if_counts(
    table: Table | None,
    chosen: Sequence[RawColumn],
    among: Sequence[RawColumn] = (),
    *,
    takes_weights: bool = False,
) -> None:
    """`chosen` are the columns that have a role of their own in the call, so none of them is the counts.

    `among` are those that a screen or joint test takes alike. One of these may be the counts, but only if
    its name says so: a designed experiment too has one row for each combination.
    """
    if table is None:
        return
    label = _counts_in(table, chosen, among)
    if label is None:
        return
    warn_of(
        f"the data look like a table of counts, with {label!r} beside one row for each combination, but "
        "every row counts as one observation",
        f"If that column says how often each occurred, {_advice(label, takes_weights)}.",
    )


def _advice(label: Hashable, takes_weights: bool) -> str:
    are_shares = _folded(label) in _SHARE_NAMES
    weights = "the counts as freq_weights" if are_shares else argument("freq_weights", label)
    if takes_weights:
        return f"pass {weights}"
    if are_shares:
        return f"pass {weights} to hsic_indep_test, or pass the rows that were counted"
    # Left in runs, the repeated rows would look like a time series.
    how = in_language(
        python=f"in pandas with data.loc[data.index.repeat(data[{label!r}])].sample(frac=1, random_state=0)",
        r=f"with data[sample(rep(seq_len(nrow(data)), data[[{label!r}]])), ]",
    )
    return f"pass {weights} to hsic_indep_test, or repeat each row that often and shuffle them, {how}"


def _counts_in(table: Table, chosen: Sequence[RawColumn], among: Sequence[RawColumn] = ()) -> Hashable | None:
    """Return the label of the column that holds the counts, if the table looks like a table of them."""
    if len(table.labels) > MOST_COLUMNS:
        return None
    tested = [*chosen, *(column for column in among if not _is_named_as_counts(column.name, table))]
    if len(tested) < 2:
        return None
    nobs = len(tested[0].values)
    if nobs > MOST_ROWS:
        return None
    keys = [_codes(column.values) for column in tested]
    if not _are_discrete(keys, _FILLED_IF_NAMED):
        return None
    tested_names = [column.name for column in tested]
    untested = {
        label: _values(table, position, nobs)
        for position, label in enumerate(table.labels)
        if label not in tested_names
    }
    for label in untested:
        if _holds_the_counts(label, table, keys, untested):
            return label
    return None


def _holds_the_counts(
    label: Hashable, table: Table, keys: Sequence[pd.Series], untested: dict[Hashable, pd.Series | None]
) -> bool:
    """`keys` are the codes of the tested columns. An untested one is None if it is known by name alone."""
    values = untested[label]
    others = [column for other, column in untested.items() if other != label]
    readable = [column for column in others if column is not None]
    # Means and shares that were worked out for each row do not tell the rows apart.
    further_keys = [_codes(column) for column in readable if not _is_fractional(column)]
    if _is_named_as_counts(label, table):
        filled = _FILLED_IF_NAMED
        is_plausible = values is None or _folded(label) in _SHARE_NAMES or _could_be_counts(values)
    else:
        filled = _FILLED_OTHERWISE
        is_plausible = len(further_keys) == len(others) and _could_be_counts(values)
    is_whole = len(readable) == len(others)
    return is_plausible and _is_cross_table([*keys, *further_keys], filled, is_whole=is_whole)


def _folded(label: Hashable) -> str:
    return str(label).casefold()


def _is_named_as_counts(label: Hashable, table: Table) -> bool:
    # pandas calls the sizes of groups 0, but so it does the first column of an array.
    if _folded(label) == "0" and label != table.labels[-1]:
        return False
    return _folded(label) in COUNT_NAMES | _SHARE_NAMES


def _values(table: Table, position: int, nobs: int) -> pd.Series | None:
    column = table.peek(position)
    if column is None or len(column.values) != nobs:
        return None
    return column.values.infer_objects()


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
    nobs = len(keys[0])
    n_levels = [key.nunique() for key in keys]
    return max(n_levels) < nobs and filled * math.prod(n_levels) <= nobs


def _is_cross_table(keys: Sequence[pd.Series], filled: float, *, is_whole: bool) -> bool:
    """`is_whole` says that the table has no further column, which might tell equal rows apart."""
    if sum(key.nunique() > 1 for key in keys) < 2 or not _are_discrete(keys, filled):
        return False
    repeats = pd.concat(keys, axis=1, ignore_index=True).value_counts()
    if repeats.max() == 1:
        return True
    is_complete = len(repeats) == math.prod(key.nunique() for key in keys)
    return not is_whole and is_complete and repeats.min() == repeats.max()
