"""What each member of a model's test looks for, and that in the user's terms."""

import enum
from dataclasses import dataclass

from hsictest._data.columns import Column
from hsictest._models.terms import Role, Term
from hsictest._naming import names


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
    pair: tuple[str, ...] = ()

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
                return "the effects of {} and {} interact".format(*self.pair)
            case Kind.MEMORY:
                return f"memory is left: an innovation is correlated with {name}"
            case Kind.SPREAD:
                return of_spread(column, name, direction)
        # Of a trend in its own regressor, a model leaves only the bend.
        return of_mean(column, name, direction if self.term.role is Role.LEFT_OUT else 0.0)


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
