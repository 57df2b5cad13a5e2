"""Advice names code, and code is spelled in the caller's language: Python's, or R's behind the bridge."""

import enum
import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class Language(enum.Enum):
    PYTHON = enum.auto()
    R = enum.auto()


_language: ContextVar[Language] = ContextVar("language", default=Language.PYTHON)
_R_CONSTANTS = {None: "NULL", True: "TRUE", False: "FALSE"}


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> Language:
    return _language.get()


def in_language(*, python: str, r: str) -> str:
    return r if _language.get() is Language.R else python


def argument(name: str, value: Any) -> str:
    """Spell an argument as the user would type it, such as ``null="shift"`` or ``alpha = 0.05``."""
    if isinstance(value, str):
        code = f'"{value}"'
    elif isinstance(value, float):
        code = f"{value:g}"
    else:
        code = literal(value)
    return in_language(python=f"{name}={code}", r=f"{name} = {code}")


def literal(value: Any) -> str:
    """Spell a value that the user passed, or could pass."""
    return in_language(python=repr(value), r=_r_literal(value))


def _r_literal(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return _R_CONSTANTS[value]
    if isinstance(value, list):
        return f"c({', '.join(map(_r_literal, value))})"
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    if isinstance(value, float):
        # R sends whole numbers as floats.
        return repr(value).removesuffix(".0")
    return repr(value)
