"""Permuted blocks beside permuted rows in the default test: their level, their power and their time."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.harness import bounds
from benchmarks.harness.aliases import Array, Pages, Rng, Row
from benchmarks.harness.rejections import generators, ignoring, tally
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import MISSING, formatted, percent, power_table, table
from benchmarks.harness.timing import in_turns
from benchmarks.level import schemes
from benchmarks.level.nulls import NULLS, Null
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._problems.solve import solve
from hsictest._procedures import blocks
from hsictest._procedures.permutation import default_problem

#: Just above the threshold, and ten times that. The blocks divide neither.
SIZES = (blocks.FEWEST_ROWS + 7, 10 * blocks.FEWEST_ROWS + 7)
#: Enough for a decision at 0.05.
_RESAMPLES = 199


def _added(shape: Callable[[Array], Array], strength: float, nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, noise = rng.normal(size=(2, nobs))
    return x, strength / math.sqrt(nobs) * shape(x) + noise


def _fan(nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, noise = rng.normal(size=(2, nobs))
    return x, np.exp(2.4 / math.sqrt(nobs) * x) * noise


def _fine_pattern(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """The density is 1 plus a product of two waves, of twelve cycles each."""
    x, y, chance = rng.random((3, 3 * nobs))
    density = 1 + 26 / math.sqrt(nobs) * np.sin(24 * np.pi * x) * np.sin(24 * np.pi * y)
    is_kept = 2 * chance < density
    return x[is_kept][:nobs], y[is_kept][:nobs]


def _rare_label(nobs: int, rng: Rng) -> tuple[Any, Array]:
    """Thirty rows have the rarest of six labels, and only they differ."""
    codes = rng.choice(5, nobs, p=[0.5, 0.25, 0.15, 0.07, 0.03])
    codes[:30] = 5
    return pd.Categorical(codes), rng.normal(size=nobs) + 0.66 * (codes == 5)


def _rare_events(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """Chance gives the two events about 40 rows in common, and the link 15 more."""
    x, y = rng.random((2, nobs)) < math.sqrt(40 / nobs)
    x[:15] = y[:15] = True
    return x, y


def _extreme_rows(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """A few rows are far out on both sides, in either direction: 5 of 5,000, or 9 of 50,000."""
    x, y = rng.normal(size=(2, nobs))
    count = round(0.6 * nobs**0.25)
    x[:count] *= 50
    y[:count] *= 50
    return x, y


LINKS: dict[str, Callable[[int, Rng], tuple[Any, Any]]] = {
    "line": partial(_added, lambda x: x, 2.8),
    "U shape": partial(_added, np.square, 2.4),
    "wave": partial(_added, lambda x: np.sin(4 * x), 6.0),
    "fan": _fan,
    "fine pattern": _fine_pattern,
    "a rare label": _rare_label,
    "two rare events": _rare_events,
    "a few extreme rows": _extreme_rows,
}


def _sorted_by_x(null: Null, nobs: int, rng: Rng) -> schemes.Arguments:
    x, y = schemes.independent_sides(null, nobs, rng)
    order = np.argsort(x, kind="stable")
    return {"x": x[order], "y": y[order]}


SCHEMES: dict[str, schemes.Scheme] = {"sorted by x": _sorted_by_x, "five strata": schemes.strata}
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


def _with_blocks(**arguments: Any) -> float:
    result = hsictest.hsic_indep_test(**arguments, n_resamples=_RESAMPLES, early_stop=True, n_jobs=1)
    assert "blocks" in result.report()
    return result.pvalue


def _with_rows(x: Any, y: Any, settings: Settings) -> float:
    return solve(default_problem(read_dataset(None, x, y), settings), settings).pvalue


def level(scheme: str, null: str, samples: int) -> Row:
    # The null with missing values must keep enough rows.
    nobs = 2 * SIZES[0] - 1
    pvalues = []
    for k, rng in enumerate(generators(samples, scheme, null)):
        with ignoring(UserWarning):
            pvalues.append(_with_blocks(**SCHEMES[scheme](NULLS[null], nobs, rng), rng=k))
    return tally(pvalues)


def power(test: str, case: str, nobs: int, samples: int) -> Row:
    pvalues = []
    for k, rng in enumerate(generators(samples, case, nobs)):
        x, y = LINKS[case](nobs, rng)
        with ignoring(UserWarning):
            if test == "Blocks":
                pvalues.append(_with_blocks(x=x, y=y, rng=k))
            else:
                pvalues.append(_with_rows(x, y, Settings(_RESAMPLES, seed=k)))
    return tally(pvalues)


def threshold(nobs: int, repeats: int) -> Row:
    x, y = np.random.default_rng(0).normal(size=(2, nobs))
    settings = Settings(threads=2)

    def with_blocks() -> None:
        problem = blocks.block_problem(read_dataset(None, x, y), settings, fewest_rows=0)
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


def tables(store: Store) -> Pages:
    tests = ["Rows", "Blocks"]
    powers = power_table(
        store.read("power"), "Link", cases=LINKS, tests=tests, means={"Mean": LINKS}, split_by="nobs"
    )
    times = store.read("threshold")
    seconds = {
        "n": formatted(times["nobs"], "{:,}"),
        "Rows": formatted(times["rows"], "{:.2g}"),
        "Blocks": formatted(times["blocks"], "{:.2g}"),
    }
    return {
        "level.md": {"blocks_level": _level_table(store.read("level"))},
        "large_tables.md": {"blocks_power": powers, "blocks_threshold": table(seconds)},
    }


PARTS = {
    "level": Points(level, grid(scheme=SCHEMES, null=NULLS_OF_BLOCKS, samples=[400])),
    "power": Points(power, grid(nobs=SIZES, case=LINKS, test=["Rows", "Blocks"], samples=[200])),
    "threshold": Points(threshold, grid(nobs=[2_000, 3_000, 5_000, 10_000, 50_000], repeats=[4])),
}
SUITE = Suite("blocks", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
