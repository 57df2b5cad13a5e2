"""The covariates of a conditional test: read them, and tell whether they can serve as strata."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column, has_all_values
from hsictest._data.ranks import combined_codes
from hsictest._designs.base import Design
from hsictest._designs.clusters import Clusters
from hsictest._designs.independent import IndependentRows
from hsictest._designs.panels import Panel
from hsictest._designs.strata import GivenLabels
from hsictest._readers.columns import read_column, read_groups
from hsictest._tables.table import RawColumn
from hsictest._warnings import collect_warnings

# Several labels serve as strata if this share of the rows has another with the same labels to swap with.
_MOVABLE = 0.8


def read_given(given: Sequence[RawColumn], design: Design) -> tuple[tuple[Column, ...], Design]:
    """Return the covariates, which take in any strata, and the design that goes with them."""
    if not given:
        raise ValueError("given has no columns. Give it at least one, or test without it in hsic_indep_test.")
    hints = replace(design.hints, has_covariates=True)
    if isinstance(design, Clusters):
        return (*map(read_column, given), *design.strata_labels), Panel(design.nobs, design.labels)
    covariates = (*map(read_column, given), *design.columns)
    if all(map(_is_label, covariates)):
        # Any warnings about the labels have just been given.
        with collect_warnings():
            labels = (*map(read_groups, given), *design.columns)
        if _are_large_enough(labels):
            return covariates, GivenLabels(design.nobs, labels, hints=hints)
    hints = replace(hints, labels=tuple(column for column in covariates if not column.is_numeric))
    return covariates, IndependentRows(design.nobs, hints=hints)


def among_covariates(side: Sequence[Column], covariates: Sequence[Column]) -> str | None:
    """Return what to tell the user, if a column of the side is also a covariate."""
    for column in side:
        for covariate in covariates:
            if _is_copy(column, covariate):
                alias = "" if column.name == covariate.name else f", as {covariate.name!r}"
                return (
                    f"{column.name!r} is both tested and among the covariates{alias}. Given itself, a column "
                    "is constant. Take it out of one of the two."
                )
    return None


def _is_copy(column: Column, other: Column) -> bool:
    if not np.array_equal(column.values, other.values, equal_nan=True):
        return False
    # Two labels with their rows in the same places have the same codes, whatever they say.
    means_the_same = column.levels == other.levels and column.origin == other.origin
    return (means_the_same or column.name == other.name) and _count_values(column) > 1


def _count_values(column: Column) -> int:
    return len(np.unique(column.values[~np.isnan(column.values)]))


def _is_label(column: Column) -> bool:
    return not column.is_numeric or bool(column.levels) or _count_values(column) <= 2


def _are_large_enough(strata: Sequence[Column]) -> bool:
    complete = has_all_values(strata)
    if len(strata) == 1 or not complete.any():
        return True
    codes = combined_codes([column.take(complete) for column in strata])
    assert codes is not None
    return bool(np.mean(np.bincount(codes)[codes] > 1) >= _MOVABLE)
