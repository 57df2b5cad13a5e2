"""The simulations: which tests meet which cases, at which sizes, how often."""

from collections.abc import Iterable

from benchmarks.conditional.alternatives import HELD_OUT, TUNED
from benchmarks.conditional.confounding import (
    CONFOUNDINGS,
    HARD_CONFOUNDINGS,
    LOCAL_CONFOUNDINGS,
    UNFORESEEN_CONFOUNDINGS,
)
from benchmarks.conditional.contenders import CONTENDERS, rejections
from benchmarks.harness.aliases import Row
from benchmarks.harness.suite import OURS, Points, grid, point

ALTERNATIVES = TUNED | HELD_OUT
_LOCAL = {name: case for name, (case, _) in LOCAL_CONFOUNDINGS.items()}
CASES = CONFOUNDINGS | HARD_CONFOUNDINGS | UNFORESEEN_CONFOUNDINGS | _LOCAL | ALTERNATIVES
_PEERS = [name for name in CONTENDERS if name != OURS]
#: The number of samples at each number of rows.
SAMPLES = {100: 400, 300: 400, 1000: 400, 5000: 120}
#: The number of rows at which the peers are compared.
PEER_ROWS = 300
#: The cases on 50,000 rows, with their numbers of covariates.
LARGE = {"smooth": 1, "stepped": 1, "shared noise scale": 1, "count sides": 2}
#: Pairs of a number of rows and a number of covariates.
FEW_ROWS = [(20, 1), (40, 1), (20, 2), (40, 2), (50, 5), (75, 5), (100, 10), (200, 10), (200, 20), (400, 20)]
FEW_ROWS_CASES = ["strongly linear", "smooth", "stepped", "interacting"]


def measure(test: str, case: str, nobs: int, covariates: int, samples: int) -> Row:
    return rejections(test, case, CASES[case], nobs, covariates, samples)


def _level(tests: list[str], nobs: int, samples: int) -> Points:
    points = grid(test=tests, case=CONFOUNDINGS, nobs=[nobs], covariates=[1, 2, 5], samples=[samples])
    return Points(measure, points)


def _large() -> Points:
    points = [
        point(test=OURS, case=case, nobs=50_000, covariates=covariates, samples=60)
        for case, covariates in LARGE.items()
    ]
    return Points(measure, points)


def _rough(cases: Iterable[str], samples: int) -> Points:
    points = grid(test=[OURS], case=cases, nobs=[300, 2000], covariates=[2, 5], samples=[samples])
    return Points(measure, points)


def _local() -> Points:
    points = [
        point(test=OURS, case=case, nobs=nobs, covariates=2, samples=200)
        for case, (_, nobs) in LOCAL_CONFOUNDINGS.items()
    ]
    return Points(measure, points)


def _few_rows() -> Points:
    points = []
    for nobs, covariates in FEW_ROWS:
        points += grid(test=[OURS], case=FEW_ROWS_CASES, nobs=[nobs], covariates=[covariates], samples=[100])
    return Points(measure, points)


def _power(tests: list[str]) -> Points:
    points = grid(test=tests, case=ALTERNATIVES, nobs=[PEER_ROWS], covariates=[1, 5], samples=[200])
    return Points(measure, points)


PARTS = {
    **{f"level_{nobs}": _level([OURS], nobs, samples) for nobs, samples in SAMPLES.items()},
    "level_large": _large(),
    "level_of_peers": _level(_PEERS, PEER_ROWS, samples=100),
    "hard": _rough(HARD_CONFOUNDINGS, samples=200),
    "unforeseen": _rough(UNFORESEEN_CONFOUNDINGS, samples=60),
    "local": _local(),
    "few_rows": _few_rows(),
    "power": _power([OURS]),
    "power_of_peers": _power(_PEERS),
}
