"""What every kernel offers, and all that the tests need of it."""

import abc
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from hsictest._typing import Array

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel(abc.ABC):
    """A kernel on the rows of one side. Built from that side alone, it leaves the level exact.

    It numbers the rows as the `Side` does, unless it sets `places`.
    """

    #: For each of the side's rows, its number in this kernel's own order.
    places: Array | None = None
    #: For forecasts of the time that one value takes.
    n_columns = 1
    #: Engines lay kernels out in this order, and are quickest if those that many members share come first.
    precedence: tuple[float, ...] = ()

    def __init__(self, nobs: int) -> None:
        self.nobs = nobs
        self.memo: dict[Any, Any] = {}

    @abc.abstractmethod
    def block(self, rows: Array, columns: Array) -> Array:
        """Return a new float64 array of shape (..., r, c), for positions of shapes (..., r) and (..., c).

        A constant may be left out of all values, since centring removes it.
        """

    def own_rows(self, rows: Array) -> Array:
        return rows if self.places is None else self.places[rows]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"memo": {}}


def remembered(function: Function) -> Function:
    """Keep a function's results in the `memo` of its first argument, for as long as that lives."""

    @functools.wraps(function)
    def wrapper(owner: Any, *arguments: Any) -> Any:
        key = (function.__module__, function.__qualname__, *arguments)
        if key not in owner.memo:
            owner.memo[key] = function(owner, *arguments)
        return owner.memo[key]

    return cast(Function, wrapper)
