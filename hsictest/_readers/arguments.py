"""The three ways to pass data: ``f(df, "a", "b")``, ``f(xs, ys)`` and ``f(x=xs, y=ys)``."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hsictest._language import in_language
from hsictest._readers.matrices import Distances, PairMatrix, RawMatrix, raw_matrix, refuse_matrix
from hsictest._readers.pairing import check_aligned, on_all_times, warn_of_ids_in_another_order
from hsictest._readers.weights import PartOfSurvey, RawWeights, selections_of
from hsictest._tables.containers import is_skbio_matrix
from hsictest._tables.lazy import is_lazy
from hsictest._tables.table import (
    RawColumn,
    Table,
    as_table,
    is_label,
    raw_column,
    raw_columns,
    require_table,
)
from hsictest._typing import Array


@dataclass(frozen=True)
class RawInput:
    x: list[RawColumn]
    y: list[RawColumn]
    strata: list[RawColumn]
    clusters: list[RawColumn]
    places: Array | None
    given: list[RawColumn]
    #: None where the sides came as values.
    table: Table | None
    weights: RawWeights | None = None

    @property
    def columns(self) -> list[RawColumn]:
        of_weights = self.weights.columns if self.weights else []
        return [*self.x, *self.y, *self.strata, *self.clusters, *self.given, *of_weights]


@dataclass(frozen=True)
class PlacedClusters:
    """`clusters`, with the position that each row had in its cluster before R's ``subset`` was applied."""

    clusters: Any
    places: Array


def gather(
    data: Any,
    x: Any,
    y: Any,
    strata: Any = None,
    clusters: Any = None,
    given: Any = None,
    *,
    takes_matrices: bool = False,
    time: Any = None,
    joins_times: bool = False,
    freq_weights: Any = None,
    survey: Any = None,
) -> RawInput:
    """With `joins_times`, sides whose indexes are all times are aligned on the union of those times."""
    others = [strata, clusters, given, time, *selections_of(freq_weights, survey)]
    table, x, y = _table_and_sides(data, x, y, others)
    x_columns = _side(table, x, "x")
    y_columns = _side(table, y, "y")
    for side, columns in (("x", x_columns), ("y", y_columns)):
        if not columns:
            raise ValueError(f"{side} has no columns. Give it at least one.")
    if joins_times:
        joined = on_all_times([*x_columns, *y_columns])
        width = len(x_columns)
        x_columns = joined[:width]
        y_columns = joined[width:]
    raw = RawInput(
        x=x_columns,
        y=y_columns,
        strata=grouping(table, strata, "strata"),
        clusters=grouping(table, clusters, "clusters"),
        places=places_of(clusters),
        given=covariates_of(table, given),
        table=table,
        weights=weights_of(table, freq_weights, survey),
    )
    _check_together(raw, takes_matrices=takes_matrices)
    return raw


def _table_and_sides(data: Any, x: Any, y: Any, others: list[Any]) -> tuple[Table | None, Any, Any]:
    """Any two of the arguments are the sides, unless they are a table and a name."""
    passed = [value for value in (data, x, y) if value is not None]
    if len(passed) == 3:
        other_way = ", or leave data out and pass the values as x and y"
        return require_table(data, other_way, named_by=[x, y, *others]), x, y
    is_table = is_lazy(data) or as_table(data) is not None
    if len(passed) < 2 or (is_table and isinstance(passed[1], str)):
        raise TypeError('Both sides are needed. Call f(data, "x", "y") with column names, or f(xs, ys).')
    return None, passed[0], passed[1]


def _check_together(raw: RawInput, *, takes_matrices: bool) -> None:
    everything = raw.columns
    matrices = [column for column in everything if isinstance(column, RawMatrix)]
    if matrices and not takes_matrices:
        refuse_matrix(matrices[0].name)
    if matrices and raw.weights:
        raise ValueError("A matrix of distances or similarities cannot be tested with weights.")
    check_aligned(everything)
    if raw.table is not None:
        for matrix in matrices:
            warn_of_ids_in_another_order(matrix, raw.table)


def _side(table: Table | None, passed: Any, side: str) -> list[RawColumn]:
    if is_skbio_matrix(passed):
        passed = Distances(passed)
    if isinstance(passed, PairMatrix):
        return [raw_matrix(passed, side)]
    if isinstance(passed, RawMatrix):
        return [passed]
    if table is None:
        return raw_columns(passed, side)
    advice = "To pass values, leave data out: f(xs, ys)."
    return [table.column(label) for label in selected_labels(table, passed, side, advice)]


def places_of(clusters: Any) -> Array | None:
    return clusters.places if isinstance(clusters, PlacedClusters) else None


def selected_labels(table: Table, selection: Any, side: str, advice: str) -> list[Hashable]:
    """Read one label or a list of them; a tuple that is itself a label counts as one.

    `advice` is for a user who passed values.
    """
    if isinstance(selection, PairMatrix) or is_skbio_matrix(selection):
        refuse_matrix(side)
    if table.has(selection) or isinstance(selection, str | bytes) or not isinstance(selection, Iterable):
        return [selection]
    if isinstance(selection, tuple) and any(isinstance(label, tuple) for label in table.labels):
        return [selection]
    labels = list(selection)
    if isinstance(selection, pd.Series | pd.DataFrame | set) or not all(map(is_label, labels)):
        fix = "Put the names in a list." if isinstance(selection, set) else advice
        raise TypeError(
            f"{side} must be a column name or a list of names here, not a {type(selection).__name__}. {fix}"
        )
    if all(map(table.has, labels)) and len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"Column {repeated!r} is named twice in {side}. Name it once.")
    return labels


def covariates_of(table: Table | None, given: Any) -> list[RawColumn]:
    if isinstance(given, list | tuple) and not given:
        return []
    return grouping(table, given, role="given", name="z")


def weights_of(table: Table | None, freq_weights: Any, survey: Any) -> RawWeights | None:
    if survey is not None:
        units = survey.units if isinstance(survey, PartOfSurvey) else None
        return RawWeights(
            None if survey.weights is None else _one_column(table, survey.weights, "weights"),
            are_counts=False,
            psu=grouping(table, survey.psu, "psu"),
            strata=grouping(table, survey.strata, "strata"),
            units_in_stratum=None if units is None else _one_column(table, units, "units"),
        )
    if freq_weights is not None:
        return RawWeights(_one_column(table, freq_weights, "freq_weights"), are_counts=True)
    return None


def _one_column(table: Table | None, passed: Any, role: str) -> RawColumn:
    columns = grouping(table, passed, role)
    if len(columns) != 1:
        raise ValueError(f"{role} must be one column, not {len(columns)}.")
    return columns[0]


def grouping(table: Table | None, groups: Any, role: str, name: str | None = None) -> list[RawColumn]:
    """Read `strata`, `clusters`, `given` or `time`: a name, a list of names, or one value for each row.

    Values that bring no name of their own get `name`, by default the role.
    """
    if groups is None:
        return []
    if isinstance(groups, PlacedClusters):
        groups = groups.clusters
    name = name or role
    if table is None:
        if isinstance(groups, str):
            raise TypeError(_name_without_table(role, groups))
        return raw_columns(groups, name)
    if table.has(groups) or isinstance(groups, str | int):
        return [table.column(groups)]
    if isinstance(groups, list | tuple) and groups and len(groups) != table.nobs:
        are_names = any(map(table.has, groups)) and len(groups) <= len(table.labels)
        return [table.column(label) for label in groups] if are_names else [raw_column(groups, name)]
    return raw_columns(groups, name)


def _name_without_table(role: str, name: str) -> str:
    passed = in_language(python=f"{role}={name!r}", r=f"{role} = {name!r}")
    values = "the group of each row" if role in ("strata", "clusters", "psu") else "its values"
    call = "Pass the table as data" if role in ("weights", "psu") else f"Call f(data, x, y, {passed})"
    return f"{passed} names a column, but no table was passed. {call}, or pass {values}."
