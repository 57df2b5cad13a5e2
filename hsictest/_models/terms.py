"""What a model's errors are tested against, and its clusters: the arguments `x` and `clusters`."""

import enum
import re
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, mid_ranks
from hsictest._data.rounding import merge_rounding
from hsictest._language import argument, in_language
from hsictest._models.base import Model, ModelFrame
from hsictest._readers.columns import read_column, read_groups
from hsictest._readers.terms import columns_named
from hsictest._regression.ties import with_ties_restored
from hsictest._tables.table import RawColumn, raw_columns
from hsictest._typing import Array
from hsictest._warnings import collect_warnings

FITTED = "fitted"
# In either language: a name that is not that of a function, or of a level as in ``survived[no]``.
_VARIABLE = re.compile(r"(?<![\w.[])[^\W\d][\w.]*(?![\w.(])")


class Role(enum.Enum):
    REGRESSOR = enum.auto()
    LEFT_OUT = enum.auto()
    FITTED = enum.auto()
    #: An earlier innovation of a series.
    PAST = enum.auto()


class Term(NamedTuple):
    #: With a value for each row that is tested.
    column: Column
    role: Role


class Choice(NamedTuple):
    #: Columns of the design, and whatever else was asked for.
    positions: list[int]
    others: list[Term]
    is_default: bool = False


def read_choice(model: Model, x: Any) -> Choice:
    frame = model.frame
    if x is None:
        return Choice(list(range(len(frame.names))), [], is_default=True)
    if not _are_names(x, frame):
        columns = [_complete(read_column(_aligned(raw, frame)), model) for raw in raw_columns(x, "x")]
        return Choice([], [_of_data(column, frame) for column in columns])
    positions: list[int] = []
    others = []
    for name in dict.fromkeys([x] if isinstance(x, str) else x):
        if own := columns_named(name, frame.names, frame.terms):
            positions += own
        elif name == FITTED:
            others.append(fitted_term(model))
        else:
            others.append(_of_data(_complete(read_column(_from_data(name, frame)), model), frame))
    return Choice(list(dict.fromkeys(positions)), others)


def fitted_term(model: Model) -> Term:
    if model.fitted is None:
        times = in_language(python="x=np.arange(len(series))", r="x = seq_along(series)")
        raise ValueError(
            "The fitted values of this series cannot be tested: those of a differenced series wander with "
            f"its own errors, and others need its data. Pass the times instead, as {times}."
        )
    return Term(as_fitted(model.fitted[model.rows]), Role.FITTED)


def as_fitted(values: Array, name: str = FITTED) -> Column:
    return Column(name, with_ties_restored(values, float(np.median(np.abs(values))) or 1.0))


def read_clusters(model: Model, clusters: Any) -> Array | None:
    """Return a code from 0 for each row that is tested. By default they are the fit's own groups."""
    frame = model.frame
    codes = model.groups
    if clusters is not None:
        if _are_names(clusters, frame):
            raw = [
                _from_data(name, frame) for name in ([clusters] if isinstance(clusters, str) else clusters)
            ]
        else:
            raw = [_aligned(each, frame) for each in raw_columns(clusters, "clusters")]
        columns = [read_groups(each) for each in raw]
        for column in columns:
            _refuse_gaps(column)
        codes = combined_codes(columns)
        assert codes is not None
        model.check_clusters(codes)
    # Numbered as they come, they do not depend on how their labels sort.
    return None if codes is None else pd.factorize(codes[model.rows])[0]


def regressor(frame: ModelFrame, position: int, rows: Array) -> Column:
    """Values that differ only by rounding error are made equal."""
    return Column(frame.names[position], merge_rounding(np.array(frame.exog[rows, position], dtype=float)))


def as_variables(model: Model, positions: list[int]) -> list[Term]:
    """Put each factor in place of its dummies, and each variable in place of what was computed from it."""
    columns = {column.name: column for own in variables_behind(model, positions) for column in own}
    return [Term(column, Role.REGRESSOR) for column in columns.values()]


def variables_behind(model: Model, positions: list[int]) -> list[list[Column]]:
    """For each of these regressors return its variables, or else itself."""
    frame = model.frame
    factors = {factor.name: factor for factor in frame.factors.values()}

    @cache
    def variable(name: Any) -> Column | None:
        column = _variable(name, model)
        if name not in factors:
            return column
        factor = factors[name].take(model.rows)
        # A factor may be cut from a number, along which a curve must still be sought.
        is_cut = column is not None and len(np.unique(column.values)) > len(np.unique(factor.values))
        return column if is_cut else factor

    def behind(position: int) -> list[Column]:
        factor = frame.factors.get(position)
        names = frame.variables.get(position, ()) if factor is None else (factor.name,)
        columns = [column for name in names if (column := variable(name)) is not None]
        if not 0 < len(columns) == len(names):
            return [regressor(frame, position, model.rows)]
        if factor is not None or len(columns) > 1 or names[0] == frame.names[position]:
            return columns
        own = regressor(frame, position, model.rows)
        return columns if _follows(own, columns[0]) else [own]

    return [behind(position) for position in positions]


def _follows(term: Column, variable: Column) -> bool:
    """A curve in a variable takes small steps along it. Its lag or its time, which use other rows, do not."""
    ranks = mid_ranks(term.values)[np.argsort(variable.values, kind="stable")]
    # In a random order the first sum would be twice the second.
    return bool(np.sum(np.diff(ranks) ** 2) <= np.sum((ranks - ranks.mean()) ** 2))


def _variable(name: str, model: Model) -> Column | None:
    frame = model.frame
    if name in frame.names:
        return regressor(frame, frame.names.index(name), model.rows)
    # A term such as time(y) or y.shift() names the response, on which any model's errors depend.
    if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", frame.response):
        return None
    try:
        with collect_warnings():
            return _complete(read_column(_from_data(name, frame)), model)
    except (KeyError, TypeError, ValueError):
        return None


def _are_names(value: Any, frame: ModelFrame) -> bool:
    """A label for each row is values, not names."""
    if isinstance(value, str):
        return True
    if isinstance(value, set):
        raise TypeError("Put the names in a list, not in a set, which has no order.")
    is_list = isinstance(value, list | tuple | pd.Index) or (
        isinstance(value, np.ndarray) and value.ndim == 1
    )
    if not is_list or not all(isinstance(item, str) for item in value):
        return False
    n_rows = len(frame.positions)
    return len(value) not in (n_rows, n_rows + frame.nobs_dropped)


def _of_data(column: Column, frame: ModelFrame) -> Term:
    if _is_the_response(column.name, frame.response):
        raise ValueError(
            f"{column.name!r} is the response, on which any model's errors depend. Leave it out, or pass "
            f"{argument('x', FITTED)}."
        )
    is_in_model = column.name in frame.names or any(column.name in own for own in frame.variables.values())
    return Term(column, Role.REGRESSOR if is_in_model else Role.LEFT_OUT)


def _is_the_response(name: Any, response: str) -> bool:
    """Or its only variable, as in ``log(ozone)``. One of several, such as a count of trials, is not."""
    is_call = re.fullmatch(r"[\w.]+(\(.*\)|\[.*\])", response)
    return name == response or bool(is_call and {name} == set(_VARIABLE.findall(response)))


def _from_data(name: str, frame: ModelFrame) -> RawColumn:
    if frame.data is not None and frame.data.has(name):
        return _aligned(frame.data.column(name), frame)
    known = ", ".join(map(repr, frame.terms or frame.names))
    if frame.data is None:
        others = "The fit does not hold its table, so pass any other variable as values."
    else:
        others = "Nor does the fit hold such a column, so pass it as values."
    raise KeyError(f"The model has no regressor or term {name!r}. It has: {known}. {others}")


def _aligned(raw: RawColumn, frame: ModelFrame) -> RawColumn:
    """Return the fit's rows: by their labels if both have them, and otherwise by their positions."""
    n_rows = len(frame.positions)
    if raw.index is not None and isinstance(frame.labels, pd.Index) and raw.index.is_unique:
        rows = raw.index.get_indexer(frame.labels)
        if rows.min() < 0:
            raise ValueError(
                f"The index of {raw.name!r} lacks rows of the fit, such as {frame.labels[rows.argmin()]!r}. "
                "Take it from the fit's table, or pass .to_numpy() to match the rows by position."
            )
    elif len(raw.values) == n_rows:
        rows = np.arange(n_rows)
    elif len(raw.values) == n_rows + frame.nobs_dropped:
        rows = frame.positions
    else:
        raise ValueError(
            f"{raw.name!r} has {len(raw.values):,} value(s), but the fit has {n_rows:,} rows. Pass one for "
            "each."
        )
    return replace(raw, values=raw.values.iloc[rows], index=None)


def _complete(column: Column, model: Model) -> Column:
    tested = column.take(model.rows)
    _refuse_gaps(tested)
    return tested


def _refuse_gaps(column: Column) -> None:
    if n_missing := np.count_nonzero(np.isnan(column.values)):
        raise ValueError(
            f"{column.name!r} is missing in {n_missing:,} of the fit's rows. Fill those in, or fit the model "
            "to the rows that have it."
        )
