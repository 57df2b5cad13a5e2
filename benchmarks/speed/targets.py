"""Each target, timed beside its yardstick."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.speed import measure
from benchmarks.speed.measure import fastest

Rows = Iterator[dict[str, Any]]
SINGLE, DEFAULT = "hsic_single_test", "hsic_indep_test"
FIRST_TEST = (
    "import numpy, hsictest; hsictest.hsic_indep_test(*numpy.random.default_rng(0).normal(size=(2, 200)))"
)


def _row(
    job: str,
    yardstick: str,
    reference: float,
    speed_wanted: float,
    two: dict[str, float],
    one: float = np.nan,
) -> dict[str, Any]:
    return {
        "job": job,
        "yardstick": yardstick,
        "yardstick_seconds": reference,
        "wanted": speed_wanted,
        **two,
        "one_core_seconds": one,
    }


def against_energy() -> Rows:
    energy = cache(measure.energy)
    for test, nobs, columns, wanted in (
        (SINGLE, 200, 1, np.nan), (DEFAULT, 200, 1, 2), (SINGLE, 1000, 1, 50), (DEFAULT, 1000, 1, 10),
        (SINGLE, 2000, 5, 8), (DEFAULT, 2000, 5, 8),
    ):  # fmt: skip
        repeats = {200: 25, 1000: 12, 2000: 2}[nobs]
        job = f"{'single' if test == SINGLE else 'default'}, n = {nobs:,}" + ", five columns a side" * (
            columns > 1
        )
        reference = energy(nobs, columns, 5 if nobs == 1000 else repeats)
        one = measure.ours(test, nobs, columns, repeats // 2, threads=1)["seconds"]
        yield _row(job, "energy", reference, wanted, measure.ours(test, nobs, columns, repeats), one)


def many_rows() -> Rows:
    for nobs, repeats in ((10**5, 2), (10**6, 1)):
        one = measure.ours(DEFAULT, nobs, 1, 1, threads=1)["seconds"]
        yield _row(
            f"default, n = {nobs:,}",
            "999 shuffles",
            measure.shuffles(nobs),
            0.5,
            measure.ours(DEFAULT, nobs, 1, repeats),
            one,
        )


def several_columns() -> Rows:
    import statsmodels.api as sm

    survey, (x, y) = sm.datasets.fair.load_pandas().data, measure.data(5000, 2)
    for job, one, several in (
        (
            "fair, three columns against one",
            (survey, "age", "affairs"),
            (survey, ["age", "educ", "religious"], "affairs"),
        ),
        ("n = 5,000, two columns against one", (x[:, 0], y[:, 0]), (x, y[:, 0])),
    ):
        calls = [partial(hsictest.hsic_indep_test, *sides, rng=0, progress=False) for sides in (one, several)]
        reference, seconds = measure.in_turns(calls, 5)
        yield _row(f"default, {job}", "one column", reference, 1 / 3, {"seconds": seconds})
    rng = np.random.default_rng(0)
    wide = partial(
        hsictest.hsic_indep_test, rng.normal(size=(200, 200)), rng.normal(size=(200, 40)), progress=False
    )
    yield _row("default, n = 200, 200 columns against 40", "", np.nan, np.nan, {"seconds": fastest(wide, 1)})


def many_rows_and_columns() -> Rows:
    reference = measure.ours(DEFAULT, 20_000, 5, 1)["seconds"]
    yield _row(
        "default, n = 200,000, five columns a side",
        "n = 20,000",
        reference,
        1 / 12,
        measure.ours(DEFAULT, 200_000, 5, 1),
    )


def start_up() -> Rows:
    reference = measure.new_process("import statsmodels.api", 5)
    for job, wanted, seconds in (
        ("new process, import and first test", 1 / 1.5, measure.new_process(FIRST_TEST, 5)),
        ("the same, the first time ever", 1 / 8, measure.new_process(FIRST_TEST, 1, empty_cache=True)),
    ):
        yield _row(job, "import statsmodels.api", reference, wanted, {"seconds": seconds})


def screening() -> Rows:
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 1000)))
    table["y"] = table[0] ** 2 + table[1]
    hsictest.hsic_screen(table, "y", [0, 1, 2])
    separate = fastest(lambda: [hsictest.hsic_indep_test(table, k, "y") for k in range(20)], 2) * 50
    seconds = fastest(lambda: hsictest.hsic_screen(table, "y", rng=0, progress=False), 1)
    yield _row(
        "screen of 1,000 columns, n = 1,000",
        "1,000 default tests (from 20)",
        separate,
        10,
        {"seconds": seconds},
    )


def from_r() -> Rows:
    for test in (SINGLE, DEFAULT):
        # Both are timed in one R process, turn by turn, so that the machine's noise falls on both alike.
        times = measure.in_r(f"""
            x <- rnorm(1000); y <- rnorm(1000); hsictest::{test}(x, y)
            python <- reticulate::py_run_string
            python("import hsictest, numpy; x, y = numpy.random.default_rng(0).normal(size=(2, 1000))")
            clock <- function(call) {{ start <- Sys.time(); call; as.double(Sys.time() - start) }}
            both <- replicate(40, c(clock(python("hsictest.{test}(x, y)")), clock(hsictest::{test}(x, y))))
            cat("", apply(both, 1, min))
        """)
        job = f"{'single' if test == SINGLE else 'default'} from R, n = 1,000"
        yield _row(job, "the Python call", times[-2], 1 / 1.2, {"seconds": times[-1]})


PARTS = {
    part.__name__: part
    for part in (
        against_energy,
        many_rows,
        several_columns,
        many_rows_and_columns,
        start_up,
        screening,
        from_r,
    )
}
