"""The level table as the docs show it."""

import pandas as pd

from benchmarks.level.cells import SAMPLES, bound
from benchmarks.level.designs import TESTS
from benchmarks.level.nulls import NULLS
from benchmarks.markdown import table
from benchmarks.store import Study


def results(study: Study) -> pd.DataFrame:
    return pd.concat([study.read(f"level_{nobs}").assign(nobs=nobs) for nobs in SAMPLES])


def markdown(study: Study) -> str:
    """Give each cell's percentages by size, in bold where a count is above its bound."""
    rows = results(study)
    cells = {
        key: " / ".join(
            _percent(key[0], row.rejections, row.samples, 0) + r"\*" * (row.samples > SAMPLES[row.nobs])
            for row in part.itertuples()
        )
        for key, part in rows.groupby(["test", "null"])
    }
    totals = rows.groupby("test")[["rejections", "samples"]].sum()
    return table({
        "Test": TESTS,
        "All": [_percent(test, *totals.loc[test], 1) for test in TESTS],
        **{null.capitalize(): [cells.get((test, null), "–") for test in TESTS] for null in NULLS},
    })  # fmt: skip


def _percent(test: str, rejections: int, samples: int, decimals: int) -> str:
    text = f"{100 * rejections / samples:.{decimals}f}"
    return f"**{text}**" if rejections > bound(test, samples) else text
