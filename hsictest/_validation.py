"""Checks on scalar arguments, shared by the public functions."""

import difflib
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np


def one_of(name: str, value: Any, choices: Collection[str | None]) -> Any:
    if (value is None or isinstance(value, str)) and value in choices:
        return value
    close = difflib.get_close_matches(str(value).lower(), [c for c in choices if c is not None], n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.{hint}")


def count(name: str, value: Any, minimum: int = 1) -> int:
    if not _is_real(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if not (minimum <= value < np.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> float:
    """Check that `value` lies strictly between the bounds."""
    if not _is_real(value):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not low < value < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
