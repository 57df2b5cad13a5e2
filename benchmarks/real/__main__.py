from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import hsictest
from benchmarks.markdown import cautions_table
from benchmarks.real import covariates, regressions, series
from benchmarks.store import Study, seed, tally_with_cautions
from benchmarks.suite import Suite, bound

SAMPLES = 200


class Part(NamedTuple):
    #: From a sample, and the options that all tests take, to a result.
    test: Callable[..., hsictest.TestResult]
    seen: Mapping[str, Callable[[np.random.Generator], Any]]
    unseen: Mapping[str, Callable[[np.random.Generator], Any]]


class Point(NamedTuple):
    case: str
    samples: int


def _series_test(pair: Any, **options: Any) -> hsictest.TestResult:
    return hsictest.hsic_series_test(pair, "x", "y", lags=4 if len(pair) > 30 else 2, **options)


def _conditional_test(sample: Any, **options: Any) -> hsictest.TestResult:
    x, y, arguments = sample
    return hsictest.hsic_conditional_test(x, y, **arguments, **options)


def _plain_test(rows: Any, **options: Any) -> hsictest.TestResult:
    return hsictest.hsic_indep_test(rows, "x", "y", clusters="unit" if "unit" in rows else None, **options)


def _for_plain_test(pairs: Mapping[str, series.Pair], kinds: tuple[str, ...], panels: Any, name: str) -> Any:
    """Series and a panel as they come, and the panel as its caution advises."""
    panel = partial(covariates.two_panels, *panels)
    return {
        **{case: pair for case, pair in pairs.items() if case.startswith(kinds)},
        f"panel: {name}": panel,
        f"panel: {name}, with `clusters`": lambda rng: panel(rng).sort_index().reset_index(),
    }


PARTS = {
    "series": Part(_series_test, series.SEEN, series.UNSEEN),
    "conditional": Part(_conditional_test, covariates.SEEN, covariates.UNSEEN),
    "residuals": Part(hsictest.hsic_residual_test, regressions.SEEN, regressions.UNSEEN),
    "plain": Part(
        _plain_test,
        _for_plain_test(
            series.SEEN,
            ("yearly", "monthly", "daily: births in", "hourly: electricity and", "hourly: departures and"),
            (covariates.CIGARETTES, covariates.GROWTH),
            "cigarettes and growth",
        ),
        _for_plain_test(
            series.UNSEEN,
            ("yearly", "monthly: employment", "daily: rain", "hourly: pizzas"),
            (covariates.GUNS, covariates.HEALTH),
            "crime and health",
        ),
    ),
}


def measure(name: str, point: Point) -> dict[str, int]:
    part = PARTS[name]
    make = {**part.seen, **part.unseen}[point.case]

    def pvalue(k: int) -> float:
        sample = make(np.random.default_rng([seed(point.case), k]))
        return part.test(sample, early_stop=True, rng=k, n_jobs=1).pvalue

    return tally_with_cautions(pvalue, point.samples)


def _table(name: str) -> Callable[[Study], str]:
    def rates(study: Study) -> str:
        part = PARTS[name]
        rows = study.read(name).set_index("case").loc[[*part.seen, *part.unseen]].reset_index()
        rows["case"] = [f"{case} †" if case in part.unseen else case for case in rows["case"]]
        return cautions_table(rows, "Null", bound)

    rates.__name__ = name
    return rates


SUITE = Suite(
    "real",
    {name: [Point(case, SAMPLES) for case in (*part.seen, *part.unseen)] for name, part in PARTS.items()},
    measure,
    [_table(name) for name in PARTS],
    page="level.md",
)

if __name__ == "__main__":
    SUITE.main()
