"""The recorded results as the docs show them."""

import pandas as pd

from benchmarks.markdown import cautions_table, rates_table, table, timings_table
from benchmarks.series.contenders import CONTENDERS, OURS
from benchmarks.series.couplings import LINEAR, NONLINEAR
from benchmarks.series.processes import PROCESSES
from benchmarks.store import Study
from benchmarks.suite import bound


def level(study: Study) -> str:
    rows = pd.concat([study.read("level"), study.read("level_of_others")])
    rows["column"] = [f"n = {row.nobs:,}" if row.test == OURS else row.test for row in rows.itertuples()]
    return rates_table(rows, "Both series", PROCESSES, bound)


def calendars(study: Study) -> str:
    return cautions_table(study.read("calendars"), "What the series share", bound)


def power(study: Study) -> str:
    rows = study.read("power")
    rows["power"] = rows["rejections"] / rows["samples"]
    found = rows.pivot(index="case", columns="test", values="power").loc[list(LINEAR | NONLINEAR)]
    kinds = {"linear": LINEAR, "nonlinear": NONLINEAR, "all": LINEAR | NONLINEAR}
    means = {f"**Mean, {kind}**": found.loc[list(cases)].mean() for kind, cases in kinds.items()}
    found = pd.concat([found, pd.DataFrame(means).T])
    return table({"Link": found.index, **{test: found[test].map("{:.2f}".format) for test in CONTENDERS}})


def speed(study: Study) -> str:
    return timings_table(study.read("speed"))
