"""The checked form of the arguments that several functions share."""

import sys
from dataclasses import dataclass, replace
from typing import Any

from hsictest import _validation as check
from hsictest._nulls.seeds import integer_seed
from hsictest._running.threads import thread_count
from hsictest._typing import Seed


@dataclass(frozen=True)
class Round:
    """Resamples `first` up to `end`, which continue the counts of the rounds before."""

    first: int
    end: int
    #: For each observed draw, how many of the earlier resamples reached it.
    reached: tuple[int, ...]

    def of_one(self, position: int) -> "Round":
        return replace(self, reached=(self.reached[position],))


@dataclass(frozen=True)
class Settings:
    n_resamples: int = 999
    alpha: float = 0.05
    early_stop: bool = False
    seed: int = 0
    threads: int = 1
    progress: bool | None = False
    executor: Any = None
    #: For a screen, which works in rounds.
    round: Round | None = None
    #: How many resamples to keep the statistics of, where the report does not show them all.
    rows_kept: int = sys.maxsize


def read_settings(
    n_resamples: int,
    alpha: float,
    early_stop: bool,
    rng: Seed,
    n_jobs: int | None,
    progress: bool | None,
    executor: Any = None,
) -> Settings:
    return Settings(
        n_resamples=check.count("n_resamples", n_resamples),
        alpha=check.number("alpha", alpha, low=0, high=1),
        early_stop=check.flag("early_stop", early_stop),
        seed=integer_seed(rng),
        threads=thread_count(n_jobs),
        progress=None if progress is None else check.flag("progress", progress),
        executor=executor,
    )


def is_ranked(transform: str | None) -> bool:
    return check.one_of("transform", transform, (None, "rank")) == "rank"
