"""The level table as the docs show it."""

from typing import Any

import pandas as pd

from benchmarks.harness.store import Store
from benchmarks.harness.tables import MISSING, percent, table
from benchmarks.level.cells import SAMPLES, bound
from benchmarks.level.designs import TESTS
from benchmarks.level.nulls import NULLS


def results(store: Store) -> pd.DataFrame:
    return pd.concat([store.read(f"level_{nobs}").assign(nobs=nobs) for nobs in SAMPLES])


def markdown(store: Store) -> str:
    """Give each cell's percentages by size, in bold where a count is above its bound."""
    rows = results(store)
    cells = {}
    for key, sizes in rows.groupby(["test", "null"]):
        cells[key] = " / ".join(_one_size(row) for row in sizes.itertuples())
    columns = {"Test": TESTS, "All": [_overall(test, rows) for test in TESTS]}
    for null in NULLS:
        columns[null.capitalize()] = [cells.get((test, null), MISSING) for test in TESTS]
    return table(columns)


def _one_size(row: Any) -> str:
    text = percent(row.rejections, row.samples, most=bound(row.test, row.samples))
    had_closer_look = row.samples > SAMPLES[row.nobs]
    return text + r"\*" if had_closer_look else text


def _overall(test: str, rows: pd.DataFrame) -> str:
    own = rows[rows["test"] == test]
    samples = own["samples"].sum()
    return percent(own["rejections"].sum(), samples, most=bound(test, samples), decimals=1)
