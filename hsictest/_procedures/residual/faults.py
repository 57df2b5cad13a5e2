"""What each member of a model's test looks for, and that in the user's terms."""

import enum
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._findings.residual_data import flag_as_labels
from hsictest._models.terms import Role, Term
from hsictest._naming import names
from hsictest._typing import Array


class Kind(enum.Enum):
    """Each value labels a bar of the plot."""

    MEAN = "mean"
    INTERACTION = "interaction"
    MEMORY = "memory"
    SPREAD = "spread"
    DISPERSION = "dispersion"


@dataclass(frozen=True)
class Fault:
    kind: Kind
    term: Term
    #: Whether it is a trend along the term, whose direction the words can then give.
    is_trend: bool = False
    #: For an interaction, what interacts.
    pair: tuple[Column, ...] = ()

    def words(self, direction: float = 0.0) -> str:
        """`direction` is the sign of a trend, where it is known."""
        column = self.term.column
        name = (
            "the fitted values"
            if self.term.role is Role.FITTED and column.name == "fitted"
            else names([column.name])
        )
        if not self.is_trend:
            direction = 0.0
        match self.kind:
            case Kind.DISPERSION:
                return {1: "overdispersion", -1: "underdispersion"}.get(int(direction), "a wrong dispersion")
            case Kind.INTERACTION:
                return "the effects of {} and {} interact".format(*(names([own.name]) for own in self.pair))
            case Kind.MEMORY:
                return f"memory is left: an innovation is correlated with {name}"
            case Kind.SPREAD:
                return of_spread(column, name, direction)
        # Of a trend in its own regressor, a model leaves only the bend.
        return of_mean(column, name, direction if self.term.role is Role.LEFT_OUT else 0.0)

    def axis(self) -> Column:
        """Return what to plot the residuals along. A product with labels means nothing, so it gives cells."""
        if not any(map(_is_groups, self.pair)):
            return self.term.column
        (rows, of_rows), (columns, of_columns) = map(_in_groups, self.pair)
        cells, codes = np.unique(rows * len(of_columns) + columns, return_inverse=True)
        labels = [f"{first}, {second}" for first in of_rows for second in of_columns]
        levels = tuple(labels[cell] for cell in cells)
        return Column(self.term.column.name, codes.astype(float), is_numeric=False, levels=levels)


def of_mean(column: Column, name: str, direction: float = 0.0) -> str:
    if _is_groups(column):
        return f"the mean differs by {name} in a way that the model misses"
    if direction:
        return f"the mean {'rises' if direction > 0 else 'falls'} with {name} beyond what the model fits"
    return f"the mean bends with {name}"


def of_spread(column: Column, name: str, direction: float = 0.0) -> str:
    if _is_groups(column):
        return f"the spread differs by {name}"
    verb = {1: "grows", -1: "shrinks"}.get(int(direction), "changes")
    return f"the spread {verb} with {name}"


def _is_groups(column: Column) -> bool:
    values = column.values
    return not column.is_numeric or not ((values > values.min()) & (values < values.max())).any()


def _in_groups(column: Column) -> tuple[Array, tuple[str, ...]]:
    """Return codes and their labels. Numbers are cut in halves."""
    column = flag_as_labels(column)
    if not column.is_numeric:
        return column.values.astype(np.intp), column.levels
    ranks = mid_ranks(column.values)
    return (ranks > (ranks.min() + ranks.max()) / 2).astype(np.intp), ("low", "high")
