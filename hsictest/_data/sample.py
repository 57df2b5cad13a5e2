"""The complete rows of both sides."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.side import Side, make_side
from hsictest._language import argument
from hsictest._typing import Array

MIN_ROWS = 4


@dataclass(frozen=True, eq=False)
class Sample:
    x: Side
    y: Side
    nobs_dropped: int

    @property
    def nobs(self) -> int:
        return self.x.nobs

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.x, self.y

    @property
    def has_matrix(self) -> bool:
        return self.x.is_matrix or self.y.is_matrix

    @property
    def has_constant_side(self) -> bool:
        return self.x.is_constant or self.y.is_constant

    @property
    def n_column_pairs(self) -> int:
        """The pairs of an x column and a y column that both vary."""
        return len(self.x.varying_positions) * len(self.y.varying_positions)

    @property
    def pairing(self) -> Array:
        """The observed data as a permutation: sorted x row i goes with sorted y row ``pairing[i]``."""
        return self.y.places.take(self.x.order)


def make_sample(x: Sequence[Column], y: Sequence[Column], complete: Array | None = None) -> Sample:
    """Keep the rows that `complete` marks; by default, those with a value on both sides."""
    if complete is None:
        complete = complete_rows([*x, *y])
    nobs_dropped = int(np.count_nonzero(~complete))
    if nobs_dropped:
        x = [column.take(complete) for column in x]
        y = [column.take(complete) for column in y]
    return Sample(make_side(x, tie_seed=0), make_side(y, tie_seed=1), nobs_dropped)


def complete_rows(columns: Sequence[Column], missing: str = "drop", repeats: Array | None = None) -> Array:
    """Mark the rows that have a value in every column, and refuse too few, counting any `repeats` of them."""
    gaps = [np.isnan(column.values) for column in columns]
    counts = [int(gap.sum()) for gap in gaps]
    most_missing = max(counts)
    worst = columns[counts.index(most_missing)].name
    if most_missing and missing == "raise":
        raise ValueError(
            f"Column {worst!r} has {most_missing} missing value(s). Fill them in, or pass "
            f"{argument('missing', 'drop')} to leave those rows out."
        )
    complete = ~np.logical_or.reduce(gaps)
    n_complete = int(complete.sum() if repeats is None else repeats[complete].sum())
    if n_complete >= MIN_ROWS:
        return complete
    if most_missing:
        cause = (
            f"column {worst!r} is missing in {most_missing} of {len(complete)}. Fill it in or leave it out"
        )
    else:
        cause = f"that is all that {worst!r} has. Pass more rows"
    raise ValueError(f"A test needs at least {MIN_ROWS} complete rows, but has {n_complete}: {cause}.")
