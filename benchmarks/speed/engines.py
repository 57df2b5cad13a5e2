"""Time a job for each engine, with it and without it. An engine that saves no time on its job should go."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.harness.aliases import Row
from benchmarks.harness.timing import in_turns
from hsictest._engines import dense, planner
from hsictest._engines.base import Cost
from hsictest._statistics import wide


def _never_chosen(engine: type) -> AbstractContextManager[Any]:
    return patch.object(engine, "cost", lambda _: Cost(math.inf, math.inf, math.inf))


def _dense_for_strips(members: Any, accuracy: float) -> Any:
    return dense.partition(members, accuracy)[0]


def _jobs() -> Iterator[tuple[str, str, Callable[[], Any], AbstractContextManager[Any]]]:
    """Yield each engine, its job in words and as a call, and what takes the engine away."""
    rng = np.random.default_rng(0)
    default = partial(hsictest.hsic_indep_test, rng=0, progress=False)
    single = partial(hsictest.hsic_single_test, rng=0, progress=False)
    few, many = (partial(default, *rng.normal(size=(2, nobs))) for nobs in (200, 4_000))
    five_columns = rng.normal(size=(2, 2_000, 5))
    matrices = [hsictest.Distances(pdist(side[:1_000])) for side in five_columns]
    answers = rng.integers(4, size=(2, 1_900, 2))
    wide_sides = rng.normal(size=(100, 40)), rng.normal(size=(100, 20))

    yield "dense", "default, n = 200", few, _never_chosen(dense.Dense)
    no_strips = patch.object(planner, "Strips", _dense_for_strips)
    yield "strips", "single, two matrices, n = 1,000", partial(single, *matrices), no_strips
    streamed = partial(single, *five_columns)
    yield "streaming", "single, five columns a side, n = 2,000", streamed, _never_chosen(planner.Streaming)
    yield "neighbours", "default, n = 4,000", many, _never_chosen(planner.Neighbours)
    yield "gridded", "default, n = 4,000", many, _never_chosen(planner.Gridded)
    yield "low rank", "default, n = 4,000", many, _never_chosen(planner.LowRank)
    counted = partial(default, *answers)
    yield "counts", "default, two items a side, n = 1,900", counted, _never_chosen(planner.Counts)
    no_grid = patch.object(wide, "_FEWEST_PAIRS", math.inf)
    yield "column grid", "default, 40 columns against 20, n = 100", partial(default, *wide_sides), no_grid
    no_partners = patch.object(planner, "AgainstPartners", planner.SharedFeatures)
    ten_against_one = partial(default, wide_sides[0][:, :10], wide_sides[1][:, 0])
    yield "partners", "default, ten columns against one, n = 100", ten_against_one, no_partners
    statistic = partial(hsictest.hsic, *five_columns)
    yield "direct", "`hsic`, five columns a side, n = 2,000", statistic, _never_chosen(planner.Direct)


def _without(removal: AbstractContextManager[Any], job: Callable[[], Any]) -> None:
    with removal:
        job()


def engines() -> Iterator[Row]:
    for engine, description, job, removal in _jobs():
        seconds, without = in_turns([job, partial(_without, removal, job)], repeats=2)
        yield {"engine": engine, "job": description, "seconds": seconds, "without": without}
