"""The default test as it would be without its directions, to measure what they gain and cost."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock


@contextmanager
def without_directions() -> Iterator[None]:
    """This holds for every thread, so enter it around a whole batch of tests."""
    with mock.patch("hsictest._kernels.default.direction_members", _none):
        yield


def _none(x: object, y: object) -> list[object]:
    return []
