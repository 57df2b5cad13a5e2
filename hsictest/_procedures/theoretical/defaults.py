"""Defaults that can be told from the same values passed on purpose, which must agree with a calibration."""

from typing import Any


class DefaultName(str):
    pass


class DefaultCount(int):
    pass


def is_left_out(value: Any) -> bool:
    return value is None or isinstance(value, DefaultName | DefaultCount)


def unmarked(value: Any) -> Any:
    """Return a default as an ordinary string or integer, and any other value as it is."""
    if isinstance(value, DefaultName):
        return str(value)
    if isinstance(value, DefaultCount):
        return int(value)
    return value
