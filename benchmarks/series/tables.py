"""The recorded results as the docs show them."""

import pandas as pd

from benchmarks.harness.aliases import Pages
from benchmarks.harness.store import Store
from benchmarks.harness.suite import OURS
from benchmarks.harness.tables import cautions_table, power_table, rates_table, timings_table
from benchmarks.series.contenders import CONTENDERS
from benchmarks.series.couplings import COUPLINGS, LINEAR, NONLINEAR
from benchmarks.series.processes import PROCESSES


def tables(store: Store) -> Pages:
    sizes = {"nobs": "Rows", "resamples": "Resamples"}
    return {
        "evidence/series.md": {
            "series_level": _level(store.read("level", "level_of_others")),
            "series_calendars": cautions_table(store.read("calendars"), "What the series share"),
            "series_power": _power(store.read("power")),
            "series_speed": timings_table(store.read("speed"), sizes),
        }
    }


def _level(rows: pd.DataFrame) -> str:
    rows["column"] = [f"n = {row.nobs:,}" if row.test == OURS else row.test for row in rows.itertuples()]
    return rates_table(rows, "Both series", PROCESSES)


def _power(rows: pd.DataFrame) -> str:
    means = {"Mean, linear": LINEAR, "Mean, nonlinear": NONLINEAR, "Mean, all": COUPLINGS}
    return power_table(rows, "Link", cases=COUPLINGS, tests=CONTENDERS, means=means)
