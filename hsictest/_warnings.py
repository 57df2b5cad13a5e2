"""Warnings, attributed to the user's own line."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_collected: ContextVar[list[Warning] | None] = ContextVar("collected_warnings", default=None)


class ConstantInputWarning(UserWarning):
    """One side never varies, so the data hold no evidence of dependence."""


class SuspectInputWarning(UserWarning):
    """The data were read as they stand, but may not mean what they seem to: stray labels, a row of totals."""


class UnreachableAlphaWarning(UserWarning):
    """The p-value could not have reached alpha however dependent the data, so not rejecting says nothing."""


class SerialDependenceWarning(UserWarning):
    """Both sides resemble their neighbouring rows, as time series do, so the p-value may be far too small."""


class InexactLevelWarning(UserWarning):
    """With these data or settings, the test may reject more often than alpha under independence."""


@dataclass(frozen=True)
class Caution:
    """A warning about a result, which the result keeps so that its reports carry it too."""

    category: type[Warning]
    #: The cause and the fix.
    message: str
    #: The cause alone, as a clause for a report. Empty if it casts no doubt on the result.
    brief: str

    @property
    def is_inconclusive(self) -> bool:
        return self.category in (UnreachableAlphaWarning, ConstantInputWarning)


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


def warn_once_for_each_kind(of_each_test: Sequence[Sequence[Warning]], opening: str) -> None:
    """Sum up the warnings of many tests, keeping their categories so that each can still be filtered.

    `opening` is formatted with the number of tests that gave one, and the number of tests.
    """
    for category in dict.fromkeys(type(each) for found in of_each_test for each in found):
        alike = (next((each for each in found if type(each) is category), None) for found in of_each_test)
        given = [each for each in alike if each is not None]
        warn(f"{opening.format(len(given), len(of_each_test))} {given[0]}", category)


@contextmanager
def collect_warnings() -> Iterator[list[Warning]]:
    """Gather this thread's hsictest warnings; `warnings.catch_warnings` is not safe across threads."""
    collected: list[Warning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
