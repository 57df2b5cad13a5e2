"""The complete rows of both sides, ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._data.arguments import gather
from hsictest._data.columns import Column, read_column
from hsictest._data.counts import warn_if_counts
from hsictest._data.given import among_covariates, with_covariates
from hsictest._data.layout import Layout, read_layout
from hsictest._data.matrices import RawMatrix, read_matrix, warn_if_unwrapped
from hsictest._data.side import Side, make_side
from hsictest._typing import Array
from hsictest._warnings import ConstantInputWarning, SuspectInputWarning, warn

MIN_ROWS = 4


@dataclass(frozen=True, eq=False)
class Sample:
    x: Side
    y: Side
    nobs_dropped: int
    layout: Layout

    @property
    def nobs(self) -> int:
        return len(self.x.order)

    @property
    def pairing(self) -> Array:
        """The observed data as a permutation: sorted x row i goes with sorted y row ``pairing[i]``."""
        position = np.empty(self.nobs, dtype=np.int32)
        position[self.y.order] = np.arange(self.nobs)
        return position[self.x.order]


def read_sample(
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
) -> Sample:
    check.one_of("missing", missing, ("drop", "raise"))
    raw = gather(data, x, y, strata, clusters, given, takes_matrices=takes_matrices)
    x, y = (
        [read_matrix(each) if isinstance(each, RawMatrix) else read_column(each) for each in side]
        for side in (raw.x, raw.y)
    )
    layout = read_layout([*raw.x, *raw.y, *raw.given], raw.strata, raw.clusters, raw.places)
    if given is not None:
        layout = with_covariates(layout, raw.given)
        if problem := among_covariates([*x, *y], layout):
            raise ValueError(problem)
    sample = make_sample(x, y, layout, missing=missing)
    warn_if_constant(sample)
    if is_test and (repeated := on_both_sides(x, y)):
        warn(repeated, SuspectInputWarning)
    if not (sample.x.is_matrix or sample.y.is_matrix):
        warn_if_counts(raw.table, [*raw.x, *raw.y, *raw.strata, *raw.clusters, *raw.given])
    warn_if_unwrapped(x, "x")
    warn_if_unwrapped(y, "y")
    return sample


def make_sample(
    x: Sequence[Column],
    y: Sequence[Column],
    layout: Layout | None = None,
    *,
    missing: str = "drop",
    also_needed: Sequence[Column] = (),
) -> Sample:
    """Keep the rows that have a value in both sides, in the layout, and in `also_needed`."""
    layout = layout or Layout(len(x[0].values))
    complete = _complete_rows([*x, *y, *layout.columns, *also_needed], missing)
    if not complete.all():
        x, y = ([column.take(complete) for column in side] for side in (x, y))
        layout = layout.take(complete)
    sides = make_side(x, tie_seed=0), make_side(y, tie_seed=1)
    return Sample(*sides, int((~complete).sum()), layout)


def warn_if_constant(sample: Sample) -> None:
    for side in (sample.x, sample.y):
        if side.is_constant:
            warn(
                f"{' and '.join(map(repr, side.names))}: constant in the {sample.nobs} rows tested, so the "
                "statistic is 0 and the p-value 1. Check the column and any filter applied to it.",
                ConstantInputWarning,
            )


def on_both_sides(x: Sequence[Column], y: Sequence[Column]) -> str | None:
    """Return what to tell the user, if a column is tested against itself."""
    by_name = {column.name: column for column in y}
    for column in x:
        twin = by_name.get(column.name)
        if twin is not None and np.array_equal(column.values, twin.values, equal_nan=True):
            return (
                f"Column {column.name!r} is on both sides, and any column depends on itself. Take it out of "
                "one of them."
            )
    return None


def _complete_rows(columns: Sequence[Column], missing: str) -> Array:
    gaps = [np.isnan(column.values) for column in columns]
    counts = [int(gap.sum()) for gap in gaps]
    worst, most = columns[int(np.argmax(counts))].name, max(counts)
    if most and missing == "raise":
        raise ValueError(
            f'Column {worst!r} has {most} missing value(s). Fill them in, or pass missing="drop" to leave '
            "those rows out."
        )
    complete = ~np.logical_or.reduce(gaps)
    if complete.sum() < MIN_ROWS:
        cause = (
            f"column {worst!r} is missing in {most} of {len(complete)}. Fill it in or leave it out"
            if most
            else f"that is all that {worst!r} has. Pass more rows"
        )
        raise ValueError(
            f"A test needs at least {MIN_ROWS} complete rows, but has {complete.sum()}: {cause}."
        )
    return complete
