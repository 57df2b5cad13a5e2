"""A sample together with its design."""

from collections.abc import Sequence
from dataclasses import dataclass

from hsictest._data.columns import Column
from hsictest._data.sample import Sample, complete_rows, make_sample
from hsictest._designs.base import Design
from hsictest._designs.independent import IndependentRows


@dataclass(frozen=True, eq=False)
class Dataset(Sample):
    design: Design
    #: The covariates of a conditional test.
    given: tuple[Column, ...] = ()

    @classmethod
    def of_independent_rows(cls, sample: Sample) -> "Dataset":
        return cls(sample.x, sample.y, sample.nobs_dropped, IndependentRows(sample.nobs))


def make_dataset(
    x: Sequence[Column],
    y: Sequence[Column],
    design: Design,
    given: Sequence[Column] = (),
    *,
    missing: str = "drop",
) -> Dataset:
    """Keep the rows that have a value in both sides, in the design and in the covariates."""
    complete = complete_rows([*x, *y, *design.columns, *given], missing)
    sample = make_sample(x, y, complete)
    if sample.nobs_dropped:
        design = design.take(complete)
        given = [column.take(complete) for column in given]
    return Dataset(sample.x, sample.y, sample.nobs_dropped, design, tuple(given))
