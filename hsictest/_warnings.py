"""Warnings, attributed to the user's own line."""

import os
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_listener: ContextVar[Callable[[Warning], None] | None] = ContextVar("warning_listener", default=None)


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
        """A warning that did not come from `warn_of` has no cause of its own, and is kept whole."""
        message = str(warning)
        return cls(type(warning), message, getattr(warning, "cause", message), cuts_both_ways=True)

    @property
    def is_inconclusive(self) -> bool:
        return self.category in (UnreachableAlphaWarning, ConstantInputWarning) and not self.cuts_both_ways


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Relay a whole message. If a test's result is to keep it as a caution, use `warn_of`."""
    _current_listener()(category(message))


def warn_of(
    cause: str, advice: str, category: type[Warning] = SuspectInputWarning, *, opens_with_name: bool = False
) -> None:
    """Warn about the input. The warning carries its `cause`, a clause that a report can quote.

    `advice` is whole sentences. The message opens with the cause, and gives it a capital letter unless it
    `opens_with_name`, such as x or a column's.
    """
    sentence = cause if opens_with_name else cause[0].upper() + cause[1:]
    warning = category(f"{sentence}. {advice}")
    # Any category can carry an attribute, and pickling keeps it.
    warning.cause = cause  # type: ignore[attr-defined]
    _current_listener()(warning)


def _current_listener() -> Callable[[Warning], None]:
    return _listener.get() or _show


def _show(warning: Warning) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)


def warn_once_for_each_kind(of_each_test: Sequence[Sequence[Warning]], opening: str) -> None:
    """Sum up the warnings of many tests, keeping their categories so that each can still be filtered.

    `opening` is formatted with the number of tests that gave one, and the number of tests.
    """
    first_of_kind: dict[type[Warning], Warning] = {}
    n_tests: Counter[type[Warning]] = Counter()
    for of_one_test in of_each_test:
        n_tests.update({type(warning) for warning in of_one_test})
        for warning in of_one_test:
            first_of_kind.setdefault(type(warning), warning)
    for category, first in first_of_kind.items():
        warn(f"{opening.format(n_tests[category], len(of_each_test))} {first}", category)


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
    pass_on = _current_listener()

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
