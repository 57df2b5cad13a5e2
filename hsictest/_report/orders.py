"""What each member of a joint test looks at."""

from collections.abc import Hashable
from dataclasses import dataclass

from hsictest._kernels.collection import SPREAD
from hsictest._report.scales import Scale, in_words

#: The order of the dHSIC term, which sums up all orders.
ALL_ORDERS = 0


@dataclass(frozen=True)
class Orders:
    #: The columns of each variable.
    variables: tuple[tuple[Hashable, ...], ...]
    #: For each member, the number of variables in each of its terms.
    of_members: tuple[int, ...]


def order_in_words(order: int) -> str:
    return "all orders together" if order == ALL_ORDERS else f"{order} variables at a time"


def joint_scale(x: Scale, y: Scale) -> str:
    if x.multiple != SPREAD:
        return in_words(x, []) if x.on_ranks else "the bandwidths given"
    if y.multiple == SPREAD:
        return "extremes that come together"
    return "one variable's extremes against another's level"


def joint_pattern(order: int, x: Scale, y: Scale) -> str:
    return f"{order_in_words(order)}, {joint_scale(x, y)}"
