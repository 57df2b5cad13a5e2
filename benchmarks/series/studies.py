"""The simulations: which tests meet which cases, at which lengths, how often."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from benchmarks.series.calendars import CALENDARS
from benchmarks.series.contenders import OURS, SHIFT, on_table, rejections
from benchmarks.series.couplings import LINEAR, NONLINEAR, Coupling
from benchmarks.series.processes import PROCESSES
from benchmarks.store import seed, tally_with_cautions


class Point(NamedTuple):
    test: str
    case: str
    nobs: int
    samples: int


def _points(cases: Iterable[str], *tests: tuple[str, int, int]) -> list[Point]:
    return [
        Point(test, case, nobs, samples) for (test, nobs, samples), case in itertools.product(tests, cases)
    ]


# It takes about a second a sample.
_FOR_DCORRX = "AR(0.5)", "AR(0.9)", "random walk", "shared straight trend", "shared season", "counts"
STUDIES: dict[str, list[Point]] = {
    "level": _points(PROCESSES, (OURS, 60, 400), (OURS, 200, 400), (OURS, 2000, 200)),
    "level_of_others": [
        *_points(PROCESSES, (SHIFT, 200, 200), ("prewhitened", 200, 200)),
        *_points(_FOR_DCORRX, ("DcorrX", 200, 40)),
    ],
    # Each of these has a length of its own.
    "calendars": _points(CALENDARS, (OURS, 0, 200)),
    "power": _points(
        LINEAR | NONLINEAR,
        (OURS, 200, 300),
        (SHIFT, 200, 300),
        ("prewhitened", 200, 300),
        ("DcorrX", 200, 50),
    ),
}


def case_named(name: str) -> Coupling:
    if name in PROCESSES:
        return lambda nobs, rng: (PROCESSES[name](nobs, rng), PROCESSES[name](nobs, rng))
    return (LINEAR | NONLINEAR)[name]


def on_calendar(name: str, samples: int) -> dict[str, int]:
    def pvalue(k: int) -> float:
        table, options = CALENDARS[name](np.random.default_rng([seed(name), k]))
        return on_table(table, k, **options)

    return tally_with_cautions(pvalue, samples)


def measure(point: Point) -> dict[str, int]:
    if point.case in CALENDARS:
        return on_calendar(point.case, point.samples)
    return rejections(point.test, point.case, case_named(point.case), point.nobs, point.samples)
