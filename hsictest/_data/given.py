"""The covariates of a conditional test: read them, and tell whether they can serve as strata."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column, has_all_values, read_column, read_groups
from hsictest._data.layout import Layout
from hsictest._data.side import combined_codes
from hsictest._data.tables import RawColumn
from hsictest._warnings import collect_warnings

# Several labels serve as strata if this share of the rows has another with the same labels to swap with.
_MOVABLE = 0.8


def with_covariates(layout: Layout, given: Sequence[RawColumn]) -> Layout:
    """The layout's strata become covariates too."""
    if layout.cluster_columns:
        raise ValueError(
            "given cannot be combined with clusters: the conditional test needs independent rows. Pass the "
            "groups as strata in place of clusters to test within them, or keep one row for each cluster."
        )
    if not given:
        raise ValueError("given has no columns. Give it at least one, or test without it in hsic_indep_test.")
    columns = (*map(read_column, given), *layout.strata_columns)
    strata: tuple[Column, ...] = ()
    if all(map(_is_label, columns)):
        # Any warnings about the labels have just been given.
        with collect_warnings():
            groups = (*map(read_groups, given), *layout.strata_columns)
        strata = groups if _are_large_enough(groups) else ()
    return replace(layout, strata_columns=strata, given_columns=columns)


def among_covariates(side: Sequence[Column], layout: Layout) -> str | None:
    """Return what to tell the user, if a column of the side is also a covariate."""
    for column in side:
        for covariate in layout.given_columns:
            is_same = np.array_equal(column.values, covariate.values, equal_nan=True)
            # Two labels with their rows in the same places have the same codes, whatever they say.
            is_alike = (column.levels, column.origin) == (covariate.levels, covariate.origin)
            if is_same and (is_alike or column.name == covariate.name) and _count_values(column) > 1:
                alias = f", as {covariate.name!r}" * (column.name != covariate.name)
                return (
                    f"{column.name!r} is both tested and among the covariates{alias}. Given itself, a column "
                    "is constant. Take it out of one of the two."
                )
    return None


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
