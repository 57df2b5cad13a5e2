"""The simulations: which tests meet which cases, at which lengths, how often."""

from benchmarks.harness.aliases import Array, Rng, Row
from benchmarks.harness.rejections import generators, tally_with_cautions
from benchmarks.harness.suite import OURS, Points, grid
from benchmarks.series.calendars import CALENDARS
from benchmarks.series.contenders import SHIFT, on_table, rejections
from benchmarks.series.couplings import COUPLINGS, Coupling
from benchmarks.series.processes import PROCESSES

# It takes about a second a sample.
_FOR_DCORRX = ["AR(0.5)", "AR(0.9)", "random walk", "shared straight trend", "shared season", "counts"]


def case_named(name: str) -> Coupling:
    """Return a coupling, or two independent draws of a process."""
    if name in COUPLINGS:
        return COUPLINGS[name]
    process = PROCESSES[name]

    def independent(nobs: int, rng: Rng) -> tuple[Array, Array]:
        x = process(nobs, rng)
        y = process(nobs, rng)
        return x, y

    return independent


def on_calendar(name: str, samples: int) -> Row:
    def pvalue(rng: Rng, k: int) -> float:
        table, options = CALENDARS[name](rng)
        return on_table(table, k, **options)

    return tally_with_cautions(pvalue, generators(samples, name))


def measure(test: str, case: str, nobs: int, samples: int) -> Row:
    if case in CALENDARS:
        return on_calendar(case, samples)
    return rejections(test, case, case_named(case), nobs, samples)


_POINTS = {
    "level": [
        *grid(test=[OURS], case=PROCESSES, nobs=[60], samples=[400]),
        *grid(test=[OURS], case=PROCESSES, nobs=[200], samples=[400]),
        *grid(test=[OURS], case=PROCESSES, nobs=[2000], samples=[200]),
    ],
    "level_of_others": [
        *grid(test=[SHIFT, "prewhitened"], case=PROCESSES, nobs=[200], samples=[200]),
        *grid(test=["DcorrX"], case=_FOR_DCORRX, nobs=[200], samples=[40]),
    ],
    # Each of these has a length of its own.
    "calendars": grid(test=[OURS], case=CALENDARS, nobs=[0], samples=[200]),
    "power": [
        *grid(test=[OURS, SHIFT, "prewhitened"], case=COUPLINGS, nobs=[200], samples=[300]),
        *grid(test=["DcorrX"], case=COUPLINGS, nobs=[200], samples=[50]),
    ],
}
PARTS = {name: Points(measure, points) for name, points in _POINTS.items()}
