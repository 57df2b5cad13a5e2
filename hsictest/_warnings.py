"""Warnings, attributed to the user's own line."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_listener: ContextVar[Callable[[Warning], None] | None] = ContextVar("warning_listener", default=None)
# Quoted names and values are the user's own text, and a full stop in them ends nothing.
_FIRST_SENTENCE = re.compile(r"""(?:(?<!\w)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?!\.(?: |$)).)*""", re.DOTALL)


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
    #: Whether it casts doubt on a large p-value too, as misread data do.
    cuts_both_ways: bool = False

    @classmethod
    def of(cls, warning: Warning) -> "Caution":
        """Every message gives the cause in its first sentence, and the fix after that."""
        sentence = _FIRST_SENTENCE.findall(str(warning))[0]
        clause = re.sub(r"^[A-Z](?=[a-z]*\b)", lambda capital: capital[0].lower(), sentence)
        return cls(type(warning), str(warning), clause, cuts_both_ways=True)

    @property
    def is_inconclusive(self) -> bool:
        return self.category in (UnreachableAlphaWarning, ConstantInputWarning) and not self.cuts_both_ways


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Give the cause in the first sentence, which a test's result keeps as a caution."""
    (_listener.get() or _show)(category(message))


def _show(warning: Warning) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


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
    with _listening(collected.append):
        yield collected


@contextmanager
def overhear_warnings() -> Iterator[list[Warning]]:
    """List this thread's hsictest warnings, and let them go on their way."""
    heard: list[Warning] = []
    pass_on = _listener.get() or _show

    def listener(warning: Warning) -> None:
        heard.append(warning)
        pass_on(warning)

    with _listening(listener):
        yield heard


@contextmanager
def _listening(listener: Callable[[Warning], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
