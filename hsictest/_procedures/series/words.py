"""The words that both tests of two series share, and those for what the filters took out."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from hsictest._data.cycles import Cycle
from hsictest._data.timed import TimedSample
from hsictest._designs.base import DesignWords
from hsictest._findings.finding import Details
from hsictest._findings.lags import LagTests
from hsictest._findings.words import Words
from hsictest._naming import listed, names
from hsictest._problems.two_sides import words_for_two_sides

NOT_A_CAUSE = "A series that leads another need not cause it: something else may drive both."
_ADJECTIVES = {"day": "daily", "week": "weekly", "year": "yearly"}


@dataclass(frozen=True)
class Filters:
    """What both series lost, besides a trend and what their own past predicts."""

    cycles: Sequence[Cycle] = ()
    #: What one step is called.
    step: str = "step"
    given: tuple[Hashable, ...] = ()
    #: The times left out: those that a given column marks as events, and those that look filled in.
    n_events: int = 0
    n_filled: int = 0

    @property
    def in_brief(self) -> str:
        parts = [f"{listed(self._cycles)} taken out" if self.cycles else "no cycle taken out"]
        if self.given:
            parts.append(f"given {names(self.given)}")
        return ", ".join([*parts, *self._left_out])

    @property
    def in_full(self) -> str:
        given = [f"the effects of {names(self.given)}"] if self.given else []
        taken_out = listed(["each series' own past", "a trend", *self._cycles, *given])
        if not self.cycles:
            taken_out += ", but no seasons"
        return "; ".join([taken_out, *self._left_out])

    @property
    def _cycles(self) -> list[str]:
        return [_cycle_in_words(cycle, self.step) for cycle in self.cycles]

    @property
    def _left_out(self) -> list[str]:
        counts = {"of events": self.n_events, "with filled-in values": self.n_filled}
        return [f"{count:,} time(s) {kind} left out" for kind, count in counts.items() if count]


def words_for_series(timed: TimedSample, details: Details) -> Words:
    tests = details.lags
    assert tests is not None
    assert details.data is not None
    x_names = timed.complete.x.names
    y_names = timed.complete.y.names
    words = words_for_two_sides(x_names, y_names, details.data, DesignWords())
    x_leads = tests.strongest > 0
    leader = names(x_names if x_leads else y_names)
    follower = names(y_names if x_leads else x_names)
    is_search = len(tests.lags) > 1
    return replace(
        words,
        scope=f" over {tests.searched}" if is_search else _at_one_lag(tests, leader),
        null_hypothesis=f"{words.subject} are independent series",
        strongest=_who_leads(tests.strongest, timed.timeline.step, leader, follower) if is_search else None,
        map_remarks=(f"at lag {tests.strongest}",),
    )


def _at_one_lag(tests: LagTests, leader: str) -> str:
    return f" at {tests.searched} ({leader} leading)" if tests.strongest else f" at {tests.searched}"


def _who_leads(lag: int, step: str, leader: str, follower: str) -> str:
    if not lag:
        return "lag 0, where neither series leads"
    steps = step if abs(lag) == 1 else f"{step}s"
    return f"lag {lag}, where {leader} leads {follower} by {abs(lag)} {steps}"


def _cycle_in_words(cycle: Cycle, step: str) -> str:
    found = " (found in the data)" if cycle.is_found else ""
    if cycle.name and (step == "step" or cycle.seasons is None):
        return f"a {_ADJECTIVES[cycle.name]} cycle{found}"
    return f"a cycle of {cycle.steps:g} {step}s{found}"
