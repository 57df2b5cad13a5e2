"""What the residual test needs of a fitted model."""

import abc
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._tables.table import Table
from hsictest._typing import Array
from hsictest._warnings import Caution


@dataclass(frozen=True, kw_only=True)
class ModelFrame:
    """A fit's regressors, and the data that they came from. Arrays have an entry for each of its rows."""

    response: str
    names: list[str]
    exog: Array
    nobs_dropped: int
    hints: Hints
    #: The columns of each term of its formula.
    terms: Mapping[str, range] = field(default_factory=dict)
    #: For each column that is a contrast of a factor, that factor.
    factors: Mapping[int, Column] = field(default_factory=dict)
    #: For each column that is computed from variables of `data`, their names.
    variables: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    data: Table | None = None
    #: The position of each row in the data, which also hold the rows that were dropped; and its label.
    positions: Array
    labels: object = None


class Condition(NamedTuple):
    """A value for each row whose mean the model says is 0, whatever the regressors."""

    values: Array
    #: A change d of the parameters lowers the values by `weighted @ d` on average. Least squares with those
    #: weights would fit d with `gradient` as its regressors.
    gradient: Array
    weighted: Array
    #: What the model expects of their squares, where chance could leave the observed ones far smaller.
    variances: Array | None


@dataclass(frozen=True, kw_only=True)
class Errors:
    #: Each over the standard deviation that the model gives it.
    residuals: Array
    #: The mean is right; the spread is, up to a dispersion that all rows share; and that is as the model
    #: says.
    mean: Condition
    spread: Condition | None = None
    dispersion: Condition | None = None
    #: Features along which a wrong dispersion would show.
    dispersion_features: tuple[Array, ...] = ()
    #: The variance of the residuals, once that dispersion is allowed for.
    variances: Array | float = 1.0
    cautions: tuple[Caution, ...] = ()
    #: For the summary: how the fit was read, and which faults were not tested, where that may surprise.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Model(abc.ABC):
    """A new kind of model writes `errors`, and overrides whatever else is different for it."""

    #: Which of the frame's rows are not tested.
    why_left_out: ClassVar[str] = "of weight 0"

    frame: ModelFrame
    #: As in "the logit model".
    kind: str
    #: For each of the frame's rows, the mean that the model fits.
    fitted: Array | None
    #: The groups that the fit itself names, within which rows may depend on each other.
    groups: Array | None = None
    #: statsmodels' name for the kind of standard errors.
    cov_type: str = "nonrobust"
    converged: bool = True

    @property
    def rows(self) -> Array:
        """The frame's rows that are tested. One that stands for several is repeated."""
        return np.arange(len(self.frame.exog))

    @property
    def numbers(self) -> tuple[Array, ...]:
        """What it was fitted to."""
        return (self.frame.exog,)

    @property
    def fits_exactly(self) -> bool:
        return False

    @abc.abstractmethod
    def errors(self, *, is_clustered: bool) -> Errors:
        """Return arrays with an entry for each of `rows`."""

    def check_clusters(self, clusters: Array) -> None:  # noqa: B027
        """Refuse those that it cannot take. There is a code for each of the frame's rows."""

    def like_errors(self, features: Array) -> Array:
        """Do to functions of a regressor what the model does to its errors before it takes them as new."""
        return features
