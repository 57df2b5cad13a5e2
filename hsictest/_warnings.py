"""Warnings, attributed to the user's own line."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_collected: ContextVar[list[Warning] | None] = ContextVar("collected_warnings", default=None)


class ConstantInputWarning(UserWarning):
    """One side never varies, so the data hold no evidence of dependence."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    collected = _collected.get()
    if collected is not None:
        collected.append(category(message))
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[list[Warning]]:
    """Gather this thread's hsictest warnings; `warnings.catch_warnings` is not safe across threads."""
    collected: list[Warning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
