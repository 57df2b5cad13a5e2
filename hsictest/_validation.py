"""Checks on scalar arguments, shared by the public functions."""

import difflib
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from hsictest._language import literal


def one_of(name: str, value: Any, choices: Collection[str | None]) -> Any:
    if (value is None or isinstance(value, str)) and value in choices:
        return value
    words = [choice for choice in choices if choice is not None]
    close = difflib.get_close_matches(str(value).lower(), words, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    allowed = ", ".join(map(literal, choices))
    raise ValueError(f"{name} must be one of {allowed}, not {literal(value)}.{hint}")


def count(name: str, value: Any, minimum: int = 1) -> int:
    if not _is_real(value):
        raise TypeError(f"{name} must be a whole number, not {literal(value)}.")
    if not (minimum <= value < np.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {literal(value)}.")
    return int(value)


def number(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> float:
    """Check that `value` lies strictly between the bounds."""
    if not _is_real(value):
        raise TypeError(f"{name} must be a number, not {literal(value)}.")
    if not low < value < high:
        raise ValueError(
            f"{name} must lie strictly between {_bound(low)} and {_bound(high)}, not {literal(value)}."
        )
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be {literal(True)} or {literal(False)}, not {literal(value)}.")
    return bool(value)


def _bound(bound: float) -> str:
    return literal(float(bound)) if np.isinf(bound) else f"{bound:g}"


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
