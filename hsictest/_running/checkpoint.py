"""Lets whoever runs an engine hear from it between steps, to show progress or to cancel."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("checkpoint_listener", default=None)


def current_listener() -> Callable[[float], None]:
    return _listener.get() or (lambda _: None)


def checkpoint(fraction_done: float = 0.0) -> None:
    """Report to the listener, which cancels the work by raising an exception."""
    listener = current_listener()
    listener(fraction_done)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def portion(start: float, size: float) -> Iterator[None]:
    """Report the work inside as one part of a larger whole."""
    outer = current_listener()
    with listening(lambda fraction: outer(start + size * fraction)):
        yield
