"""What each member of a joint test looks at."""

from collections.abc import Hashable
from dataclasses import dataclass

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
