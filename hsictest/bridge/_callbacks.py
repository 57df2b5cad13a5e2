"""R functions as the simulators and tests that Python expects. One that fails returns None."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hsictest._tables.r import columns

_LARGEST_R_INTEGER = 2**31 - 1


class CallbackError(Exception):
    """An R function failed. R keeps the condition, and signals it again once this call has returned."""


def simulate(callback: Callable[[int, int], Any], nobs: int, rng: np.random.Generator) -> tuple[Any, Any]:
    seed = int(rng.integers(_LARGEST_R_INTEGER))
    drawn = callback(nobs, seed)
    if drawn is None:
        raise CallbackError
    x, y = drawn
    return _side(x), _side(y)


def run_test(callback: Callable[[], Any], x: Any, y: Any) -> float:
    """R still holds the sample that it has just drawn, so it is not sent back."""
    pvalue = callback()
    if pvalue is None:
        raise CallbackError
    return float(pvalue)


def _side(sent: list[dict[str, Any]]) -> Any:
    """Return an array if every column holds numbers, and otherwise the columns by name."""
    table = columns.table(sent)
    values = [table.fetch(position) for position in range(len(sent))]
    if sent and all(column["kind"] == "number" for column in sent):
        return np.column_stack(values)
    return dict(zip(table.labels, values, strict=True))
