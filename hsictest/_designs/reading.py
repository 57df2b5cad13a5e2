"""From a test's arguments to its dataset. This is where a design is chosen."""

from collections.abc import Sequence
from typing import Any

from hsictest import _validation as check
from hsictest._checks.counts import warn_if_counts
from hsictest._checks.distances import warn_if_unwrapped
from hsictest._checks.sides import warn_if_constant, warn_if_on_both_sides
from hsictest._data.columns import Column
from hsictest._designs.base import Design
from hsictest._designs.clusters import Clusters
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.given import among_covariates, read_given
from hsictest._designs.independent import IndependentRows
from hsictest._designs.strata import Strata
from hsictest._readers.arguments import gather
from hsictest._readers.columns import read_column, read_groups
from hsictest._readers.index import read_hints, shared_index
from hsictest._readers.matrices import RawMatrix, read_matrix
from hsictest._tables.table import RawColumn
from hsictest._typing import Array


def read_dataset(
    data: Any,
    x: Any,
    y: Any,
    *,
    missing: str = "drop",
    strata: Any = None,
    clusters: Any = None,
    given: Any = None,
    takes_matrices: bool = False,
    is_test: bool = True,
) -> Dataset:
    check.one_of("missing", missing, ("drop", "raise"))
    raw = gather(data, x, y, strata, clusters, given, takes_matrices=takes_matrices)
    x_columns = _read_side(raw.x)
    y_columns = _read_side(raw.y)
    design = read_design([*raw.x, *raw.y, *raw.given], raw.strata, raw.clusters, raw.places)
    covariates: tuple[Column, ...] = ()
    if given is not None:
        covariates, design = read_given(raw.given, design)
        if repeated := among_covariates([*x_columns, *y_columns], covariates):
            raise ValueError(repeated)
    dataset = make_dataset(x_columns, y_columns, design, covariates, missing=missing)

    warn_if_constant(dataset)
    if is_test:
        warn_if_on_both_sides(x_columns, y_columns)
    if not dataset.has_matrix:
        warn_if_counts(raw.table, [*raw.x, *raw.y, *raw.strata, *raw.clusters, *raw.given])
    warn_if_unwrapped(x_columns, "x")
    warn_if_unwrapped(y_columns, "y")
    return dataset


def read_design(
    tested: Sequence[RawColumn],
    strata: Sequence[RawColumn] = (),
    clusters: Sequence[RawColumn] = (),
    places: Array | None = None,
) -> Design:
    """`places` has each row's position in its cluster, if rows have been left out since it was counted."""
    nobs = len(tested[0].values)
    hints = read_hints(shared_index([*tested, *strata, *clusters]))
    strata_labels = tuple(map(read_groups, strata))
    if clusters:
        return Clusters(nobs, tuple(map(read_groups, clusters)), strata_labels, places, hints=hints)
    if strata:
        return Strata(nobs, strata_labels, hints=hints)
    return IndependentRows(nobs, hints=hints)


def _read_side(side: Sequence[RawColumn]) -> list[Column]:
    return [read_matrix(raw) if isinstance(raw, RawMatrix) else read_column(raw) for raw in side]
