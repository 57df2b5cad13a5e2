"""Several results, a screen or indices as a table for a paper."""

import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary

import hsictest
from hsictest import hsic_indep_test, hsic_pairwise, hsic_screen, results_table

AWKWARD = "=a|b & <i>50%</i> $x_1$"


@pytest.fixture
def data(rng):
    x, y, z = rng.normal(size=(3, 80))
    return pd.DataFrame({AWKWARD: x, "y": x**2 + 0.3 * y, "z": z})


def cells(table):
    return list(csv.DictReader(io.StringIO(table.as_csv())))


def test_results_are_rounded_and_labelled(data):
    results = {
        "first": hsic_indep_test(data, AWKWARD, "y", rng=0),
        ("a", 2): hsic_indep_test(data, "z", "y", rng=0),
    }
    table = results_table(results)
    assert isinstance(table, Summary)
    first, second = cells(table)
    assert (first[""], second[""], first["n"], first["p"]) == ("first", "a, 2", "80", "≤ 0.001")
    assert first["Effect size"] == f"{results['first'].effect_size:.3f}"
    assert first["95% CI"] == "{:.3f} to {:.3f}".format(*results["first"].conf_int())
    assert float(second["p"]) == results["a", 2].pvalue
    assert "not adjusted" in table.as_text()
    table.add_extra_txt(["Ours & only ours."])
    assert r"Ours \& only ours." in table.as_latex()
    assert table.tables[0].data[1][0] == "first"


def test_names_stay_text_in_every_format(data):
    for table in (
        results_table(hsic_indep_test(data, AWKWARD, "y", rng=0)),
        results_table(hsic_screen(data, "y", rng=0)),
    ):
        page = ElementTree.fromstring(f"<div>{table.as_html()}</div>")
        assert "".join(page.find(".//td").itertext()).startswith(AWKWARD)
        assert page.find(".//i") is None
        latex = table.as_latex().replace(r"\penalty999{}", "")
        assert r"=a\textbar{}b \& \textless{}i\textgreater{}50\%" in latex
        assert r"| =a\|b &amp; &lt;i&gt;50%" in table.as_markdown()
        assert next(iter(cells(table)[0].values())).startswith("'=a|b")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cautions_become_footnotes(data, rng):
    walks = (1 + rng.normal(size=(2, 300))).cumsum(axis=1) + rng.normal(0, 5, (2, 300)).cumsum(axis=1)
    results = [
        hsic_indep_test(*walks, rng=0),
        hsic_indep_test(data, "z", "y", rng=0),
        hsic_indep_test(0 * data["z"], data["y"], rng=0),
    ]
    text = results_table(results).as_text()
    assert "x and y [a]" in text
    assert "\n[a] Caution: both sides carry over" in text
    assert "The test was inconclusive, as one side is constant." in text
    assert r"x and y\textsuperscript{a}" in results_table(results).as_latex()
    assert cells(results_table(results))[2]["95% CI"] == "–"


def test_a_screen_its_rows_pairs_and_indices(data):
    screen = hsic_screen(
        data.assign(id=[f"row {k}" for k in range(80)]), "y", given="z", adjust="holm", rng=0
    )
    text = results_table(screen).as_text()
    assert text.startswith("Dependence between each variable and y given z\n")
    assert "a U shape" in cells(results_table(hsic_screen(data, "y", rng=0)))[0]["Seen"]
    assert (
        "approximate level; up to 999 resamples, seed 0; p-values adjusted for 1 test by the Holm"
        in " ".join(text.split())
    )
    assert cells(results_table(screen))[1] | {"Note": ""} == dict.fromkeys(
        ["n", "Effect size", "p", "Adjusted p"], "–"
    ) | {"Variable": "id", "Note": ""}
    assert len(cells(results_table(screen[screen["reject"]]))) == 1
    assert cells(results_table(screen[:0])) == []
    assert list(cells(results_table(hsic_pairwise(data, rng=0)))[0])[:2] == ["Variable", "With"]
    indices = hsictest.hsic_sensitivity(data, "y", anova=True, rng=0)
    assert list(cells(results_table(indices))[0])[:4] == ["Input", "R2-HSIC", "First order", "Total"]


def test_a_frame_that_was_saved_as_a_file_still_serves(data):
    screen = pd.read_csv(io.StringIO(hsic_screen(data, "y", rng=0).to_csv(index=False)))
    assert results_table(screen).as_text().endswith("\nHSIC tests.")


def test_rounding_never_crosses_alpha():
    frame = pd.DataFrame(
        {"x": ["a"], "y": "b", "effect_size": -1e-9, "pvalue": 0.0504, "pvalue_adjusted": np.nan}
    )
    assert cells(results_table(frame))[0]["p"] == "0.0504"


def frame_of(pvalues, **known):
    names = [f"x{k}" for k in range(len(pvalues))]
    frame = pd.DataFrame({"x": names, "y": "y", "effect_size": 0.1, "pvalue": pvalues})
    frame["pvalue_adjusted"] = pvalues
    frame.attrs.update(known)
    return frame


@pytest.mark.parametrize(
    ("pvalue", "n_resamples", "shown"),
    [
        (1 / 1_000, 999, "≤ 0.001"),
        (1 / 1_000, 1_519, "≤ 0.001"),
        (1 / 1_600, 1_599, "≤ 6.3e-4"),
        (1 / 800, 799, "≤ 0.002"),
        (2 / 1_000, 999, "0.002"),
        (0.0075, 999, "0.008"),
    ],
)
def test_the_smallest_pvalue_is_a_bound_that_holds(pvalue, n_resamples, shown):
    assert cells(results_table(frame_of([pvalue], n_resamples=n_resamples)))[0]["p"] == shown


def test_without_an_adjustment_no_column_claims_one(data):
    assert "Adjusted p" not in cells(results_table(hsic_screen(data, "y", adjust=None, rng=0)))[0]


@pytest.mark.parametrize(("pattern", "most_rows"), [("", 40), ("a long phrase " * 8, 13)])
def test_a_long_latex_table_is_set_a_page_at_a_time(pattern, most_rows):
    latex = results_table(frame_of([0.5] * 80).assign(pattern=pattern)).as_latex()
    pages = [re.findall(r"^x\d+", page, re.MULTILINE) for page in latex.split("(continued)")]
    assert max(map(len, pages)) <= most_rows
    assert [name for page in pages for name in page] == [f"x{k}" for k in range(80)]
    assert latex.count("HSIC tests.") == 1


def test_a_test_is_named_once_and_without_its_settings(data):
    two_by_two = hsic_indep_test(data["y"] > 1, data["z"] > 0, rng=0)
    assert "(aggregated HSIC test on ranks; n = 80" in two_by_two.report()
    approximate = hsictest.hsic_single_test(data, "z", "y", null="gamma")
    assert "Gaussian kernel; gamma approximation, no resampling." in results_table(approximate).as_text()


@pytest.mark.parametrize(
    ("results", "error", "message"),
    [
        ([], ValueError, "is empty"),
        ([0.5], TypeError, "not a float"),
        (pd.DataFrame({"x": [1]}), ValueError, "no column 'pvalue'"),
    ],
)
def test_anything_else_is_refused(results, error, message):
    with pytest.raises(error, match=message):
        results_table(results)
