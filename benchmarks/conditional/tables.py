"""The recorded results as the docs show them."""

import pandas as pd

from benchmarks.conditional.alternatives import HELD_OUT
from benchmarks.conditional.confounding import CONFOUNDINGS
from benchmarks.conditional.contenders import CONTENDERS
from benchmarks.conditional.studies import SAMPLES
from benchmarks.harness.aliases import Pages
from benchmarks.harness.store import Store
from benchmarks.harness.suite import OURS
from benchmarks.harness.tables import cautions_table, power_table, rates_table, timings_table


def tables(store: Store) -> Pages:
    level_files = [f"level_{nobs}" for nobs in SAMPLES]
    sizes = {"nobs": "Rows", "covariates": "Covariates"}
    return {
        "evidence/conditional.md": {
            "conditional_level": _level(store.read(*level_files, "level_of_peers")),
            "conditional_level_large": _level_large(store.read("level_large")),
            "conditional_local": cautions_table(store.read("local"), "Confounding"),
            "conditional_hard": _rough(store.read("hard")),
            "conditional_unforeseen": _rough(store.read("unforeseen")),
            "conditional_few_rows": _few_rows(store.read("few_rows")),
            "conditional_power": _power(store.read("power", "power_of_peers")),
            "conditional_speed": timings_table(store.read("speed"), sizes),
        }
    }


def _level(rows: pd.DataFrame) -> str:
    rows["column"] = [_heading(row.test, row.nobs) for row in rows.itertuples()]
    return rates_table(rows, "Confounding", CONFOUNDINGS)


def _level_large(rows: pd.DataFrame) -> str:
    rows["case"] += rows["covariates"].map({1: ", one covariate", 2: ", two covariates"})
    rows["column"] = "n = 50,000"
    return rates_table(rows, "Confounding", rows["case"])


def _rough(rows: pd.DataFrame) -> str:
    rows["column"] = [_heading(OURS, nobs) for nobs in rows["nobs"]]
    bare = rows.assign(rejections=rows["bare_rejections"], column=rows["column"] + ", without a caution")
    return rates_table(pd.concat([rows, bare]), "Confounding", rows["case"].unique())


def _few_rows(rows: pd.DataFrame) -> str:
    rows["column"] = [f"{row.nobs}; {row.covariates}" for row in rows.itertuples()]
    return rates_table(rows, "Rows; covariates", rows["case"].unique())


def _power(rows: pd.DataFrame) -> str:
    cases = rows["case"].unique()
    means = {"Mean of the last six": HELD_OUT, "Mean of all": cases}
    return power_table(rows, "Link", cases=cases, tests=CONTENDERS, means=means, split_by="covariates")


def _heading(test: str, nobs: int) -> str:
    size = f"n = {nobs:,}"
    return size if test == OURS else f"{test}, {size}"
