"""The least that a table offers."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class NamedColumns:
    labels: list[Hashable]
    #: From a column's position to its values, which are converted only when asked for.
    fetch: Callable[[int], Any]
    #: The position of a column that is sure to be loaded.
    first_at_hand: int = 0
