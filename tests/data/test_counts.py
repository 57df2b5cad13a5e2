"""A table of counts gets a warning, and other tables do not."""

import numpy as np
import pandas as pd
import pytest

import hsictest as h
from hsictest._tables.table import Table

FEW = {"n_resamples": 199, "rng": 0}
generator = np.random.default_rng(0)
ROWS = pd.DataFrame({"dept": generator.choice(list("ABCD"), 300), "sex": generator.choice(["f", "m"], 300)})
ROWS["admit"] = generator.random(300) < np.where(ROWS["dept"] == "A", 0.8, 0.3)
COUNTED = {
    "value_counts": ROWS.value_counts().reset_index(),
    "two columns": ROWS[["dept", "admit"]].value_counts().reset_index(),
    "size": ROWS.groupby(list(ROWS), as_index=False).size(),
    "size without a name": ROWS.groupby(list(ROWS)).size().reset_index(),
    "a name of one's own": ROWS.groupby(list(ROWS)).size().reset_index(name="applicants"),
    "with shares": ROWS.value_counts().reset_index(name="n").assign(share=lambda d: d["n"] / 300),
    "empty cells": ROWS.value_counts().reset_index()[:-3],
}
pytestmark = pytest.mark.filterwarnings("ignore::hsictest.UnreachableAlphaWarning")


@pytest.mark.parametrize("name", COUNTED)
def test_a_table_of_counts_gets_a_warning_whose_advice_works(name):
    data = COUNTED[name]
    with pytest.warns(h.SuspectInputWarning, match="table of counts") as caught:
        result = h.hsic_indep_test(data, "admit", "dept", **FEW)
    assert "table of counts" in result.cautions[0]
    assert "table of counts" in result.report()
    weights = eval(f"dict({str(caught[0].message).partition(', pass ')[2].rstrip('.')})")
    assert h.hsic_indep_test(data, "admit", "dept", **weights, **FEW).pvalue == 0.005
    with pytest.warns(h.SuspectInputWarning, match="table of counts") as caught:
        h.hsic(data, "admit", "dept")
    code = str(caught[0].message).partition("in pandas with ")[2].rstrip(".")
    repeated = eval(code, {"data": data})
    assert h.hsic_indep_test(repeated, "admit", "dept", **FEW).pvalue == 0.005


def test_shares_cannot_be_repeated():
    with pytest.warns(h.SuspectInputWarning, match=r"pass the rows that were counted\.$"):
        h.hsic(ROWS.value_counts(normalize=True).reset_index(), "admit", "dept")


@pytest.mark.parametrize(
    "call",
    [
        lambda data: h.hsic_screen(data, "admit", **FEW)["note"],
        lambda data: h.hsic_pairwise(data, **FEW)["note"],
        lambda data: h.hsic_sensitivity(data, "admit", **FEW)["note"],
        lambda data: h.hsic_joint_test(data, **FEW).cautions[:1],
        lambda data: h.hsic_joint_test(data, ["admit", "dept", "sex"], **FEW).cautions[:1],
        lambda data: h.hsic_indep_test(data, "admit", "dept", strata="sex", **FEW).cautions[:1],
    ],
)
@pytest.mark.filterwarnings("ignore::hsictest.SerialDependenceWarning")
def test_every_function_of_a_table_notices(call):
    with pytest.warns(h.SuspectInputWarning, match="table of counts"):
        notes = call(COUNTED["value_counts"])
    assert len(notes)
    assert all("table of counts" in note for note in notes)


def test_columns_known_by_name_alone_are_enough_for_a_complete_table():
    data = COUNTED["value_counts"].rename(columns={"count": "Freq"})

    def fetch(position):
        if data.columns[position] in ("sex", "Freq"):
            raise TypeError("not sent")
        return data.iloc[:, position]

    with pytest.warns(h.SuspectInputWarning, match="'Freq' beside one row"):
        h.hsic(Table(list(data), fetch), "admit", "dept")


def test_other_tables_are_quiet(rng):
    counted = COUNTED["value_counts"]
    h.hsic(counted, "count", "dept")
    h.hsic_screen(counted, "count", **FEW)
    h.hsic(ROWS.assign(n=rng.integers(1, 9, 300)), "admit", "dept")
    h.hsic(counted.assign(count=1), "admit", "dept")
    h.hsic({"a": rng.normal(size=9), "b": rng.normal(size=9), "n": rng.integers(9, size=9)}, "a", "b")
    h.hsic(ROWS.assign(junk=[[1]] * 300), "admit", "dept")
    experiment = counted.rename(columns={"count": "harvest"}).sample(frac=1, random_state=0)
    h.hsic_pairwise(experiment, **FEW)
