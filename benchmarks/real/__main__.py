from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import hsictest
from benchmarks.harness.aliases import Pages, Rng, Row
from benchmarks.harness.rejections import generators, tally_with_cautions
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import cautions_table
from benchmarks.real import covariates, plain, regressions, series

SAMPLES = 200


@dataclass(frozen=True)
class Catalogue:
    """A test and its nulls: those that were in view when it was tuned, and those that were not."""

    #: From a sample, and the options that all tests take, to a result.
    test: Callable[..., hsictest.TestResult]
    seen: Mapping[str, Callable[[Rng], Any]]
    unseen: Mapping[str, Callable[[Rng], Any]]

    @property
    def cases(self) -> dict[str, Callable[[Rng], Any]]:
        return {**self.seen, **self.unseen}


def _series_test(pair: Any, **options: Any) -> hsictest.TestResult:
    lags = 4 if len(pair) > 30 else 2
    return hsictest.hsic_series_test(pair, "x", "y", lags=lags, **options)


def _conditional_test(sample: Any, **options: Any) -> hsictest.TestResult:
    x, y, arguments = sample
    return hsictest.hsic_conditional_test(x, y, **arguments, **options)


def _plain_test(rows: Any, **options: Any) -> hsictest.TestResult:
    clusters = "unit" if "unit" in rows else None
    return hsictest.hsic_indep_test(rows, "x", "y", clusters=clusters, **options)


CATALOGUES = {
    "series": Catalogue(_series_test, series.SEEN, series.UNSEEN),
    "conditional": Catalogue(_conditional_test, covariates.SEEN, covariates.UNSEEN),
    "residuals": Catalogue(hsictest.hsic_residual_test, regressions.SEEN, regressions.UNSEEN),
    "plain": Catalogue(_plain_test, plain.SEEN, plain.UNSEEN),
}


def measure(catalogue: Catalogue, case: str, samples: int) -> Row:
    def pvalue(rng: Rng, k: int) -> float:
        sample = catalogue.cases[case](rng)
        return catalogue.test(sample, early_stop=True, rng=k, n_jobs=1).pvalue

    return tally_with_cautions(pvalue, generators(samples, case))


def tables(store: Store) -> Pages:
    page = {}
    for name, catalogue in CATALOGUES.items():
        by_case = store.read(name).set_index("case")
        rows = by_case.loc[list(catalogue.cases)].reset_index()
        rows["case"] = [f"{case} †" if case in catalogue.unseen else case for case in rows["case"]]
        page[f"real_{name}"] = cautions_table(rows, "Null")
    return {"evidence/level.md": page}


PARTS = {
    name: Points(partial(measure, catalogue), grid(case=catalogue.cases, samples=[SAMPLES]))
    for name, catalogue in CATALOGUES.items()
}
SUITE = Suite("real", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
