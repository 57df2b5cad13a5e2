"""What a test states: how to get its p-value, and what question that answers."""

import abc
import sys
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from hsictest._data.sample import Sample
from hsictest._findings.finding import Details, Member
from hsictest._findings.interval import EffectInterval
from hsictest._findings.words import Words
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.outcome import Outcome
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._nulls.base import Null
from hsictest._statistics.base import Statistic
from hsictest._typing import Array
from hsictest._warnings import Caution


class Inference(Protocol):
    def outcome(self, settings: Settings) -> Outcome:
        """Return the statistics, the p-value and the null distribution."""


@dataclass(frozen=True)
class Resampling:
    """The inference of nearly every test: set the observed draw against a null's draws."""

    statistic: Statistic
    null: Null
    observed: Array
    correction: CorrectionMaker = pooled
    #: For how many resamples to keep every member's statistic, where the members are too many for all.
    rows_kept: int = sys.maxsize

    def outcome(self, settings: Settings) -> Outcome:
        [outcome] = self.outcomes([self.observed[None]], settings)
        return outcome

    def outcomes(self, observed: Iterable[Array], settings: Settings) -> list[Outcome]:
        """Test batches of other observed draws, all against the same resamples."""
        settings = replace(settings, rows_kept=min(settings.rows_kept, self.rows_kept))
        return run(self.statistic, self.null, self.correction, observed, settings)


class Question(abc.ABC):
    """How a test's outcome is read. A test of two sides can start from `TwoSides`."""

    #: The rows that the report counts.
    sample: Sample

    @property
    def names(self) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
        return self.sample.x.names, self.sample.y.names

    @abc.abstractmethod
    def member(self, position: int) -> Member:
        """Describe one column of the statistic."""

    def statistics(self, outcome: Outcome) -> Array:
        """Return them as they are to be reported, which may be to more digits than the resamples have."""
        return outcome.statistics

    @abc.abstractmethod
    def effect_size(self, outcome: Outcome) -> float: ...

    @abc.abstractmethod
    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        """Run the checks. Each that finds nothing may give None."""

    def interval(self, outcome: Outcome, effect_size: float, seed: int) -> EffectInterval | None:
        """Return None if the effect size has none."""
        return None

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        return Details()

    @abc.abstractmethod
    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words: ...


AnyQuestion = TypeVar("AnyQuestion", bound=Question)


@dataclass(frozen=True)
class Problem(Generic[AnyQuestion]):
    #: The test, in words.
    method: str
    inference: Inference
    question: AnyQuestion
