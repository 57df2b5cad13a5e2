"""From a test's arguments to its dataset. This is where a design is chosen."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._checks.counts import warn_if_counts
from hsictest._checks.distances import warn_if_unwrapped
from hsictest._checks.sides import warn_if_constant, warn_if_on_both_sides
from hsictest._checks.weights import warn_if_not_counts
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._designs.base import Design
from hsictest._designs.clusters import Clusters
from hsictest._designs.counts import Counts
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.given import among_covariates, read_given
from hsictest._designs.independent import IndependentRows
from hsictest._designs.strata import Strata
from hsictest._designs.survey import SurveySample
from hsictest._language import in_language
from hsictest._readers.arguments import gather
from hsictest._readers.columns import read_column, read_groups
from hsictest._readers.index import read_hints, shared_index
from hsictest._readers.matrices import RawMatrix, read_matrix
from hsictest._readers.weights import RawWeights, read_weights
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
    freq_weights: Any = None,
    survey: Any = None,
    takes_weights: bool = False,
    takes_matrices: bool = False,
    is_test: bool = True,
) -> Dataset:
    check.one_of("missing", missing, ("drop", "raise"))
    raw = gather(
        data,
        x,
        y,
        strata,
        clusters,
        given,
        takes_matrices=takes_matrices,
        freq_weights=freq_weights,
        survey=survey,
    )
    x_columns = _read_side(raw.x)
    y_columns = _read_side(raw.y)
    design = read_design([*raw.x, *raw.y, *raw.given], raw.strata, raw.clusters, raw.places)
    covariates: tuple[Column, ...] = ()
    if given is not None:
        covariates, design = read_given(raw.given, design)
        if repeated := among_covariates([*x_columns, *y_columns], covariates):
            raise ValueError(repeated)
    design = with_weights(design, raw.weights, [*x_columns, *y_columns], covariates)
    dataset = make_dataset(x_columns, y_columns, design, covariates, missing=missing)

    warn_if_constant(dataset)
    if is_test:
        warn_if_on_both_sides(x_columns, y_columns)
    if not (dataset.has_matrix or raw.weights):
        warn_if_counts(raw.table, raw.columns, takes_weights=takes_weights)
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


def with_weights(
    design: Design, raw: RawWeights | None, tested: Sequence[Column], given: Sequence[Column]
) -> Design:
    if raw is None:
        return design
    _check_can_be_weighted(design, raw, given)
    weights = Column("all equal", np.ones(design.nobs))
    if raw.values is not None:
        weights = read_weights(raw.values, are_counts=raw.are_counts)
    if raw.are_counts:
        warn_if_not_counts(weights, tested)
        return Counts(design.nobs, weights, design, hints=Hints(has_order=False))
    psu = tuple(map(read_groups, raw.psu))
    survey = SurveySample.of(weights, psu, tuple(map(read_groups, raw.strata)), design.hints)
    if raw.units_in_stratum is None:
        return survey
    return survey.with_empty_units(raw.units_in_stratum.values.to_numpy(dtype=np.int64))


def _check_can_be_weighted(design: Design, raw: RawWeights, given: Sequence[Column]) -> None:
    if raw.are_counts:
        if given and not design.conditions_on_given:
            raise ValueError(
                "freq_weights cannot be combined with covariates that need a regression. Pass them as "
                "strata, after cutting any numbers into groups."
            )
        if isinstance(design, Clusters):
            raise ValueError(
                "freq_weights cannot be combined with clusters, as counted rows have no place in a cluster. "
                "Pass one row for each observation."
            )
        return
    for_one_group = in_language(python="give the other rows weight 0", r="use subset")
    if given:
        raise ValueError(f"survey cannot be combined with given. To test within a group, {for_one_group}.")
    if design.columns:
        raise ValueError(
            "survey cannot be combined with strata or clusters. Pass those of the sampling design to Survey, "
            "as its strata and psu. No test allows for covariates in a survey; to test within a group, "
            f"{for_one_group}."
        )


def _read_side(side: Sequence[RawColumn]) -> list[Column]:
    return [read_matrix(raw) if isinstance(raw, RawMatrix) else read_column(raw) for raw in side]
