"""The recorded results as the docs show them."""

import pandas as pd

from benchmarks.conditional.alternatives import HELD_OUT
from benchmarks.conditional.confounding import CONFOUNDINGS
from benchmarks.conditional.contenders import CONTENDERS, OURS
from benchmarks.conditional.studies import SAMPLES
from benchmarks.markdown import cautions_table, rates_table, table, timings_table
from benchmarks.store import Study
from benchmarks.suite import bound


def level(study: Study) -> str:
    ours = pd.concat([study.read(f"level_{nobs}") for nobs in SAMPLES])
    rows = pd.concat([ours, study.read("level_of_peers")])
    rows["column"] = [_size(*row) for row in rows[["test", "nobs"]].itertuples(index=False)]
    return rates_table(rows, "Confounding", CONFOUNDINGS, bound)


def level_large(study: Study) -> str:
    rows = study.read("level_large")
    rows["case"] += rows["covariates"].map({1: ", one covariate", 2: ", two covariates"})
    return rates_table(rows.assign(column="n = 50,000"), "Confounding", rows["case"], bound)


def hard(study: Study) -> str:
    return _rough(study.read("hard"))


def unforeseen(study: Study) -> str:
    return _rough(study.read("unforeseen"))


def local(study: Study) -> str:
    return cautions_table(study.read("local"), "Confounding", bound)


def few_rows(study: Study) -> str:
    rows = study.read("few_rows")
    rows["column"] = [f"{row.nobs}; {row.covariates}" for row in rows.itertuples()]
    return rates_table(rows, "Rows; covariates", rows["case"].unique(), bound)


def power(study: Study) -> str:
    rows = pd.concat([study.read("power"), study.read("power_of_peers")])
    rows["power"] = rows["rejections"] / rows["samples"]
    found = rows.pivot(index="case", columns=["test", "covariates"], values="power").loc[
        rows["case"].unique()
    ]
    means = {"**Mean of the last six**": found.loc[list(HELD_OUT)].mean(), "**Mean of all**": found.mean()}
    found = pd.concat([found, pd.DataFrame(means).T])
    cells = {
        test: [" / ".join(map("{:.2f}".format, row)) for row in found[test].to_numpy()] for test in CONTENDERS
    }
    return table({"Link": found.index, **cells})


def speed(study: Study) -> str:
    return timings_table(study.read("speed"))


def _rough(rows: pd.DataFrame) -> str:
    rows["column"] = [_size(OURS, nobs) for nobs in rows["nobs"]]
    bare = rows.assign(rejections=rows["bare_rejections"], column=rows["column"] + ", without a caution")
    return rates_table(pd.concat([rows, bare]), "Confounding", rows["case"].unique(), bound)


def _size(test: str, nobs: int) -> str:
    return f"{test}, " * (test != OURS) + f"n = {nobs:,}"
