"""The checked form of the arguments that several functions share."""

from dataclasses import dataclass
from typing import Any

from hsictest import _validation as check
from hsictest._data.sample import Sample, read_sample
from hsictest._null.seeds import integer_seed
from hsictest._running.threads import thread_count
from hsictest._typing import Seed


@dataclass(frozen=True)
class Settings:
    n_resamples: int
    alpha: float
    early_stop: bool
    seed: int
    threads: int
    progress: bool | None


def read_settings(
    n_resamples: int, alpha: float, early_stop: bool, rng: Seed, n_jobs: int | None, progress: bool | None
) -> Settings:
    return Settings(
        check.count("n_resamples", n_resamples),
        check.number("alpha", alpha, 0, 1),
        check.flag("early_stop", early_stop),
        integer_seed(rng),
        thread_count(n_jobs),
        None if progress is None else check.flag("progress", progress),
    )


def read_data(
    data: Any, x: Any, y: Any, transform: str | None, missing: str, strata: Any = None, clusters: Any = None
) -> Sample:
    ranked = check.one_of("transform", transform, (None, "rank")) == "rank"
    missing = check.one_of("missing", missing, ("drop", "raise"))
    return read_sample(data, x, y, ranked=ranked, missing=missing, strata=strata, clusters=clusters)
