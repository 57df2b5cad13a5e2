"""Measure permuted blocks beside permuted rows, and write the tables."""

import math
from collections.abc import Iterable
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.blocks.links import ONE_COLUMN, SEVERAL_COLUMNS
from benchmarks.harness import bounds
from benchmarks.harness.aliases import Pages, Rng, Row
from benchmarks.harness.rejections import generators, ignoring, tally
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import MISSING, formatted, percent, power_table, table, with_rate
from benchmarks.harness.timing import in_turns
from benchmarks.harness.without_directions import without_directions
from benchmarks.level import schemes
from benchmarks.level.nulls import NULLS, Null
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._problems.solve import solve
from hsictest._procedures import blocks
from hsictest._procedures.permutation import default_problem

#: Just above the threshold, and ten times that. The blocks divide neither.
SIZES = (blocks.FEWEST_ROWS + 7, 10 * blocks.FEWEST_ROWS + 7)
SIZES_OF_SEVERAL = (blocks.FEWEST_ROWS_OF_SEVERAL_COLUMNS + 7, 10 * blocks.FEWEST_ROWS_OF_SEVERAL_COLUMNS + 7)
#: Enough for a decision at 0.05.
_RESAMPLES = 199
_MOST_DRAWN = 5


def _sorted_by_x(null: Null, nobs: int, rng: Rng) -> schemes.Arguments:
    x, y = schemes.independent_sides(null, nobs, rng)
    order = np.argsort(x, kind="stable")
    return {"x": x[order], "y": y[order]}


def _with_second_column(scheme: schemes.Scheme, null: Null, nobs: int, rng: Rng) -> schemes.Arguments:
    sample = scheme(null, nobs, rng)
    second, _ = schemes.independent_sides(null, nobs, rng)
    return sample | {"x": np.column_stack([sample["x"], second])}


SCHEMES: dict[str, schemes.Scheme] = {
    "sorted by x": _sorted_by_x,
    "five strata": schemes.strata,
    "two columns, sorted": partial(_with_second_column, _sorted_by_x),
    "two columns, two strata": partial(_with_second_column, partial(schemes.strata, size=3_000)),
}
# With missing values, enough rows must be left for blocks.
_ROWS = dict(zip(SCHEMES, [10_013, 10_013, 4_013, 5_013], strict=True))
#: Those of the level table for which blocks are used.
NULLS_OF_BLOCKS = [
    "normal",
    "change score",
    "unit price",
    "rounded",
    "zero-inflated",
    "counts",
    "missing values",
]


def _with_blocks(samples: Iterable[schemes.Arguments], seed: int) -> float:
    """Test the first sample whose values are not too rare for blocks."""
    for sample in samples:
        result = hsictest.hsic_indep_test(
            **sample, n_resamples=_RESAMPLES, early_stop=True, rng=seed, n_jobs=1
        )
        if "blocks" in result.report():
            return result.pvalue
    raise AssertionError("Blocks were not used.")


def _with_rows(x: Any, y: Any, settings: Settings) -> float:
    return solve(default_problem(read_dataset(None, x, y), settings), settings).pvalue


def level(scheme: str, null: str, samples: int) -> Row:
    pvalues = []
    for k, rng in enumerate(generators(samples, scheme, null)):
        drawn = (SCHEMES[scheme](NULLS[null], _ROWS[scheme], rng) for _ in range(_MOST_DRAWN))
        with ignoring(UserWarning):
            pvalues.append(_with_blocks(drawn, k))
    return tally(pvalues)


def power(test: str, case: str, nobs: int, samples: int, labels: tuple[str, ...] = ()) -> Row:
    pvalues = []
    for k, rng in enumerate(generators(samples, case, nobs, *labels)):
        x, y = (ONE_COLUMN | SEVERAL_COLUMNS)[case](nobs, rng)
        with ignoring(UserWarning):
            if test == "Blocks":
                pvalues.append(_with_blocks([{"x": x, "y": y}], k))
            else:
                pvalues.append(_with_rows(x, y, Settings(_RESAMPLES, seed=k)))
    return tally(pvalues)


def strict_power(test: str, alpha: float, samples: int) -> Row:
    """At a screen's small thresholds. Its columns share their permuted rows, which makes that affordable."""
    nobs = SIZES[0]
    rng = np.random.default_rng(0)
    y = rng.normal(size=nobs)
    strength = NormalDist().inv_cdf(1 - alpha / 10) / math.sqrt(nobs)
    columns = strength * y + rng.normal(size=(samples, nobs))
    options = {"n_resamples": round(4 / alpha) - 1, "early_stop": True, "n_jobs": 1}
    if test == "Rows":
        return tally(hsictest.hsic_screen(columns.T, y, adjust=None, rng=0, **options)["pvalue"], alpha)
    return tally(
        [hsictest.hsic_indep_test(x, y, rng=k, **options).pvalue for k, x in enumerate(columns)], alpha
    )


def threshold(columns: int, nobs: int, repeats: int) -> Row:
    x, y = np.random.default_rng(0).normal(size=(2, nobs, columns))
    settings = Settings(threads=2)

    def with_blocks() -> None:
        problem = blocks.block_problem(read_dataset(None, x, y), settings, times_the_threshold=0)
        assert problem is not None
        solve(problem, settings)

    seconds = in_turns([with_blocks, partial(_with_rows, x, y, settings)], repeats)
    return dict(zip(("blocks", "rows"), seconds, strict=True))


def _level_table(rows: pd.DataFrame) -> str:
    cells = {
        (row.scheme, row.null): percent(row.rejections, row.samples, bounds.bound(row.samples, 0.05, 1e-4))
        for row in rows.itertuples()
    }
    totals = rows.groupby("scheme")[["rejections", "samples"]].sum()
    columns = {"Rows": SCHEMES, "All": [percent(*totals.loc[scheme], decimals=1) for scheme in SCHEMES]}
    for null in NULLS_OF_BLOCKS:
        columns[null.capitalize()] = [cells.get((scheme, null), MISSING) for scheme in SCHEMES]
    return table(columns)


def _power_table(rows: pd.DataFrame, links: Iterable[str]) -> str:
    return power_table(rows, "Link", cases=links, tests=_TESTS, means={"Mean": links}, split_by="nobs")


def tables(store: Store) -> Pages:
    times = store.read("threshold")
    again = store.read("power_again")
    seconds = {
        "Columns a side": times["columns"],
        "n": formatted(times["nobs"], "{:,}"),
        "Rows": formatted(times["rows"], "{:.2g}"),
        "Blocks": formatted(times["blocks"], "{:.2g}"),
    }
    strict = with_rate(store.read("strict_power")).pivot(index="alpha", columns="test", values="rate")[::-1]
    at_thresholds = {"Threshold": formatted(strict.index, "{:g}")}
    at_thresholds |= {test: formatted(strict[test], "{:.2f}") for test in _TESTS}
    return {
        "evidence/level.md": {"blocks_level": _level_table(store.read("level"))},
        "evidence/blocks.md": {
            "blocks_power": _power_table(store.read("power"), ONE_COLUMN),
            "blocks_power_of_several": _power_table(store.read("power_of_several"), SEVERAL_COLUMNS),
            "blocks_power_again": power_table(
                again, "Link", cases=again["case"].unique(), tests=_TESTS, means={}
            ),
            "blocks_strict_power": table(at_thresholds),
            "blocks_threshold": table(seconds),
        },
    }


_TESTS = ["Rows", "Blocks"]
_TIMED = [
    *grid(columns=[1], nobs=[2_000, 3_000, 5_000, 10_000, 50_000], repeats=[4]),
    *grid(columns=[2, 5], nobs=[2_000, 10_000], repeats=[2]),
]
# The largest of many noisy differences is too large, so these are measured again on new samples.
_LARGEST_LOSSES = [
    *grid(nobs=SIZES[1:], case=["two rare events"], test=_TESTS, samples=[1_000]),
    *grid(nobs=SIZES_OF_SEVERAL[:1], case=["a few extreme rows in one of two"], test=_TESTS, samples=[1_000]),
]
PARTS = {
    "level": Points(level, grid(scheme=SCHEMES, null=NULLS_OF_BLOCKS, samples=[400])),
    "power": Points(power, grid(nobs=SIZES, case=ONE_COLUMN, test=_TESTS, samples=[200])),
    # Blocks treat a direction's features as they do a column's, so these leave directions out.
    "power_of_several": Points(
        without_directions()(power),
        grid(nobs=SIZES_OF_SEVERAL, case=SEVERAL_COLUMNS, test=_TESTS, samples=[200]),
    ),
    "power_again": Points(without_directions()(partial(power, labels=("again",))), _LARGEST_LOSSES),
    "strict_power": Points(strict_power, grid(alpha=[1e-3, 1e-4], test=_TESTS, samples=[200])),
    "threshold": Points(threshold, _TIMED),
}
SUITE = Suite("blocks", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
