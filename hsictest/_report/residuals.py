"""The rows of a residual test, in the user's terms: a factor stands for its dummies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._kernels.collection import SPREAD, WIDE
from hsictest._report.description import NO_SHAPE, Aspect, TestedData, describe

_ASPECTS = {WIDE: [Aspect.LEVEL], SPREAD: [Aspect.SPREAD]}


@dataclass(frozen=True)
class ResidualData(TestedData):
    #: For each regressor, what its strongest member saw of the residuals.
    aspects: tuple[float | str | None, ...] = ()
    #: The rows that the fit gave a weight of 0.
    nobs_weightless: int = 0

    @classmethod
    def of(
        cls,
        sample: Sample,
        factors: Sequence[Column | None],
        aspects: Sequence[float | str | None],
        nobs_weightless: int,
    ) -> "ResidualData":
        """`factors` has, for each regressor, the factor that it is a contrast of."""
        shown = (
            factor or _flag_as_labels(own) for factor, own in zip(factors, sample.x.columns, strict=True)
        )
        return cls(tuple(shown), sample.y.columns, sample.layout, tuple(aspects), nobs_weightless)

    @property
    def has_approximate_level(self) -> bool:
        return True

    @cached_property
    def description(self) -> str:
        found = (self.description_of(k, 0) for k in range(len(self.x_columns)))
        return next((words for words in found if words != NO_SHAPE), NO_SHAPE)

    def description_of(self, i: int, j: int) -> str:
        """The regressors come first, so nothing is said of how they move with the residuals."""
        aspects = _ASPECTS.get(self.aspects[i], [Aspect.LEVEL, Aspect.SPREAD])
        return describe([self.x_columns[i]], self.y_columns, self.layout, aspects)


def _flag_as_labels(column: Column) -> Column:
    values, codes = np.unique(column.values, return_inverse=True)
    if len(values) != 2:
        return column
    levels = tuple(f"{value:g}" for value in values)
    return replace(column, values=codes.astype(float), is_numeric=False, levels=levels)
