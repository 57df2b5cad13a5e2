"""A model's residuals along one term, as its plot shows them."""

from dataclasses import dataclass

from hsictest._data.columns import Column
from hsictest._typing import Array


@dataclass(frozen=True)
class ResidualView:
    term: Column
    #: Standardised.
    residuals: Array
    #: Whether it is their size that is in question, and not their mean.
    is_of_spread: bool
    #: Whether the model itself fixes their mean square at 1.
    has_fixed_size: bool = False
    clusters: Array | None = None
