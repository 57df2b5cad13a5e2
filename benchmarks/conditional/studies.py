"""The simulations: which tests meet which cases, at which sizes, how often."""

import itertools
from typing import NamedTuple

from benchmarks.conditional.alternatives import HELD_OUT, TUNED
from benchmarks.conditional.confounding import (
    CONFOUNDINGS,
    HARD_CONFOUNDINGS,
    LOCAL_CONFOUNDINGS,
    UNFORESEEN_CONFOUNDINGS,
)
from benchmarks.conditional.contenders import CONTENDERS, OURS, rejections

_LOCAL = {name: case for name, (case, _) in LOCAL_CONFOUNDINGS.items()}
CASES = CONFOUNDINGS | HARD_CONFOUNDINGS | UNFORESEEN_CONFOUNDINGS | _LOCAL | TUNED | HELD_OUT
#: The number of samples at each number of rows.
SAMPLES = {100: 400, 300: 400, 1000: 400, 5000: 120}
COUNTS, PEER_ROWS = (1, 2, 5), 300
LARGE = [("smooth", 1), ("stepped", 1), ("shared noise scale", 1), ("count sides", 2)]
FEW_ROWS = [(20, 1), (40, 1), (20, 2), (40, 2), (50, 5), (75, 5), (100, 10), (200, 10), (200, 20), (400, 20)]
FEW_ROWS_CASES = "strongly linear", "smooth", "stepped", "interacting"


class Point(NamedTuple):
    test: str
    case: str
    nobs: int
    covariates: int
    samples: int


def _grid(*options: object) -> list[Point]:
    return list(itertools.starmap(Point, itertools.product(*options)))


_PEERS = [name for name in CONTENDERS if name != OURS]
STUDIES: dict[str, list[Point]] = {
    **{
        f"level_{nobs}": _grid([OURS], CONFOUNDINGS, [nobs], COUNTS, [each]) for nobs, each in SAMPLES.items()
    },
    "level_large": [Point(OURS, case, 50_000, count, 60) for case, count in LARGE],
    "level_of_peers": _grid(_PEERS, CONFOUNDINGS, [PEER_ROWS], COUNTS, [100]),
    "hard": _grid([OURS], HARD_CONFOUNDINGS, [300, 2000], [2, 5], [200]),
    "unforeseen": _grid([OURS], UNFORESEEN_CONFOUNDINGS, [300, 2000], [2, 5], [60]),
    "local": [Point(OURS, case, nobs, 2, 200) for case, (_, nobs) in LOCAL_CONFOUNDINGS.items()],
    "few_rows": [Point(OURS, case, *size, 100) for size in FEW_ROWS for case in FEW_ROWS_CASES],
    "power": _grid([OURS], TUNED | HELD_OUT, [PEER_ROWS], [1, 5], [200]),
    "power_of_peers": _grid(_PEERS, TUNED | HELD_OUT, [PEER_ROWS], [1, 5], [200]),
}


def measure(point: Point) -> dict[str, int]:
    test, case, nobs, count, samples = point
    return rejections(test, case, CASES[case], nobs, count, samples)
