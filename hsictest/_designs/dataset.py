"""A sample together with its design."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hsictest._data.columns import Column
from hsictest._data.sample import Sample, complete_rows, make_sample
from hsictest._data.side import make_side
from hsictest._designs.base import Design, DesignWords
from hsictest._designs.counts import Counts
from hsictest._designs.independent import IndependentRows
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Dataset(Sample):
    design: Design
    #: The covariates of a conditional test.
    given: tuple[Column, ...] = ()
    #: The design that the user stated, where its rows were repeated to make this one.
    stated: Design | None = field(default=None, kw_only=True)

    @classmethod
    def of_independent_rows(cls, sample: Sample) -> "Dataset":
        return cls(sample.x, sample.y, sample.nobs_dropped, IndependentRows(sample.nobs))

    @property
    def design_words(self) -> DesignWords:
        return (self.stated or self.design).words


def make_dataset(
    x: Sequence[Column],
    y: Sequence[Column],
    design: Design,
    given: Sequence[Column] = (),
    *,
    missing: str = "drop",
) -> Dataset:
    """Keep the rows that have a value in both sides, in the design and in the covariates."""
    if design.weights is not None:
        return _with_weights(x, y, design, given, missing)
    complete = complete_rows([*x, *y, *design.columns, *given], missing)
    sample = make_sample(x, y, complete)
    if sample.nobs_dropped:
        design = design.take(complete)
        given = _take(given, complete)
    return Dataset(sample.x, sample.y, sample.nobs_dropped, design, tuple(given))


def _with_weights(
    x: Sequence[Column], y: Sequence[Column], design: Design, given: Sequence[Column], missing: str
) -> Dataset:
    """A row of weight 0 is neither tested nor counted as dropped."""
    assert design.weights is not None
    rows = design.weights != 0
    repeats = design.weights[rows] if isinstance(design, Counts) else None
    complete = complete_rows(_take([*x, *y, *design.columns, *given], rows), missing, repeats)
    nobs_dropped = int((~complete).sum() if repeats is None else repeats[~complete].sum())
    rows[rows.copy()] = complete

    design = design.take(rows)
    x_side = make_side(_take(x, rows), tie_seed=0, weights=design.weights)
    y_side = make_side(_take(y, rows), tie_seed=1, weights=design.weights)
    dataset = Dataset(x_side, y_side, nobs_dropped, design, _take(given, rows))
    if isinstance(design, Counts) and design.are_worth_repeating(dataset):
        return _repeated(dataset, design)
    return dataset


def _repeated(counted: Dataset, counts: Counts) -> Dataset:
    rows, design = counts.repeated()
    x, y = (_take(side.columns, rows) for side in counted.sides)
    dataset = make_dataset(x, y, design, _take(counted.given, rows))
    return replace(dataset, nobs_dropped=counted.nobs_dropped, stated=counts)


def _take(columns: Sequence[Column], rows: Array) -> tuple[Column, ...]:
    return tuple(column.take(rows) for column in columns)
