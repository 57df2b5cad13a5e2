import csv
import dataclasses
import html.parser
import io
import json
import pickle
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary

import hsictest
from hsictest import hsic_indep_test, hsic_single_test, results_frame, simulate

NAMES = [
    "<b>dose</b>",
    "50% & up_{x}",
    "=A1+1",
    "a|b",
    "$x$",
    "größe",
    'say "a", b',
    r"\input{x}",
    "[a](b) *c*",
    "http://a.b",
]


def named(name, **options):
    return hsic_indep_test({name: range(30), "y": range(30)}, name, "y", rng=0, **options)


def cells(markup):
    """Return the text of each table cell, and every tag."""
    found = []
    tags = []

    class Reader(html.parser.HTMLParser):
        inside = False

        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            if tag == "td":
                self.inside = True
                found.append("")

        def handle_endtag(self, tag):
            self.inside = self.inside and tag != "td"

        def handle_data(self, text):
            if self.inside:
                found[-1] += text

    Reader().feed(markup)
    return found, set(tags)


def test_only_the_promised_names_are_exported():
    public = {name for name in vars(hsictest) if not name.startswith("_")}
    assert public - {"bridge"} == set(hsictest.__all__) - {"__version__"}


def test_is_a_frozen_pair_that_can_be_pickled():
    result = named("x")
    statistic, pvalue = result
    assert (statistic, pvalue) == (result[0], result[-1]) == result[:] == (result.statistic, 0.001)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0.5
    with pytest.raises(ValueError, match="read-only"):
        result.null_distribution[0] = 0


def test_to_dict_is_strict_json_whatever_the_labels():
    label = (np.int64(1), pd.Timestamp("2024-01-01"))
    with pytest.warns(UserWarning, match="can never reach"):
        as_dict = named(label, n_resamples=5).to_dict()
    assert json.loads(json.dumps(as_dict, allow_nan=False)) == as_dict
    assert as_dict["x_names"] == [[1, "2024-01-01 00:00:00"]]


def test_the_summary_states_the_hypotheses_the_decision_and_the_floor():
    summary = hsic_indep_test([*range(30), None], range(31), rng=42, n_resamples=9999).summary()
    facts = dict(summary.tables[0].data)
    assert isinstance(summary, Summary)
    assert facts["Null hypothesis"] == "x and y are independent"
    assert facts["Alternative"] == "x and y are dependent in some way"
    assert facts["Decision"] == "reject independence at alpha = 0.05"
    assert facts["P-value"] == "1e-4 (the smallest possible)"
    assert facts["Rows used"] == "30"
    assert facts["Rows dropped"] == "1"
    assert facts["Resamples"] == "9,999 permutations"
    assert facts["Seed"] == "42"
    for text in (
        str(summary),
        summary.as_html(),
        summary.as_latex(),
        summary.as_markdown(),
        summary.as_csv(),
    ):
        assert all(value in " ".join(text.split()) for value in facts.values())


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (lambda x, noise: x + noise, "a monotone trend"),
        (lambda x, noise: np.sin(6 * x) + noise / 2, "y following a curve in x"),
        (lambda x, noise: x**2 + 2 * noise, "U shape"),
        (lambda x, noise: np.abs(x) * noise, "extremes that come together"),
    ],
)
def test_the_kind_of_dependence_is_named(response, words, rng):
    x, noise = rng.normal(size=(2, 600))
    summary = hsic_indep_test(x, response(x, noise), rng=0).summary()
    assert words in dict(summary.tables[0].data)["Dependence seen"]


def test_the_report_is_one_sentence_that_never_claims_independence():
    result = hsic_single_test(*simulate.gaussian(0)(40, 0), rng=7)
    assert result.report() == (
        "There was no significant evidence of dependence between x and y at the 0.05 level (single HSIC "
        f"test, Gaussian kernel; n = 40; effect size = {result.effect_size:.3g}, "
        f"95% CI 0.00 to {result.conf_int()[1]:.2f}; p = {result.pvalue:.3g}; "
        "999 permutations, seed 7)."
    )
    assert "does not show that the two are independent" in str(result.summary())


def test_every_report_leads_with_the_finding_and_keeps_the_method_for_one_line(rng):
    dose = rng.normal(size=200)
    result = hsic_indep_test({"dose": dose, "risk": dose**2}, "dose", "risk", rng=0)
    finding = "Evidence of dependence between dose and risk"
    shape = "risk falls and then rises with dose"
    for text in (repr(result), result.summary().as_markdown(), result.summary().as_csv()):
        assert finding in text.splitlines()[0]
        assert shape in text
        assert [result.method in line for line in text.splitlines() if "bandwidth" in line.lower()] == [True]
    low, high = result.conf_int()
    assert result.report() == (
        "There was evidence of dependence between dose and risk at the 0.05 level (aggregated HSIC test on "
        f"ranks; n = 200; effect size = {result.effect_size:.3g}, "
        f"95% CI {low:.2f} to {high:.2f}; p = 0.001, the smallest possible; "
        f"999 permutations, seed 0); the data suggest a U shape: {shape}."
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        # Of 1,000 evenly spaced rows, 2 × 20 + 1 are within 20 of a row, and a few less near the ends.
        (
            {"bandwidth": (20, 4e4)},
            "x: fine detail (±20, or about 4% of the rows at a time); y: high against",
        ),
        ({"bandwidth": (500, 2), "transform": "rank"}, "x: broad ranges (about 75% of the rows at a time)"),
        ({"bandwidth": "spread"}, "x: extreme against middling values; y: extreme against middling values"),
        ({"kernel": "distance"}, "x: distances of every size"),
    ],
)
def test_scales_are_given_in_words_and_as_a_share_of_the_rows(options, words):
    result = hsic_single_test(range(1000), range(1000), n_resamples=19, **options)
    assert words in dict(result.summary().tables[0].data)["Scale"]


def test_the_effect_size_means_what_the_summary_says(rng):
    x, noise = rng.normal(size=(2, 2_000))
    line = hsic_indep_test(x, x + noise, n_resamples=99, rng=0)
    wave = hsic_indep_test(x, np.sin(6 * x), n_resamples=99, rng=0)
    assert line.effect_size == pytest.approx(0.5, abs=0.06)
    assert wave.effect_size < line.effect_size
    assert "at most about the squared correlation" in str(line.summary())
    assert "straight line" not in str(hsic_indep_test(x > 0, noise > 0, n_resamples=19).summary())


def test_extra_text_follows_the_notes_in_every_format_and_stays_text():
    summary = named("x").summary()
    summary.add_extra_txt(["<b>50%</b> were smokers"])
    summary.add_extra_txt("Second wave")
    assert str(summary).endswith("most significant scale.\n<b>50%</b> were smokers\nSecond wave")
    assert "<p>&lt;b&gt;50%&lt;/b&gt; were smokers</p>" in summary.as_html()
    assert r"50\%" in summary.as_latex()
    assert "Second wave" in summary.as_markdown()
    assert summary.as_csv().endswith('"Note","Second wave"\n')


def test_a_pvalue_is_not_rounded_across_alpha():
    assert "p = 0.05002;" in dataclasses.replace(named("x"), pvalue=0.05002).report()


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_html_markdown_and_csv(name):
    result = named(name)
    found, tags = cells(result._repr_html_())
    assert name in found
    assert tags <= {"table", "caption", "tr", "th", "td", "p", "span"}
    for dialect in ("gfm", "markdown-smart+autolink_bare_uris+tex_math_single_backslash"):
        markdown = result.summary().as_markdown() + "\n\n" + result.report("markdown")
        page = subprocess.run(
            ["pandoc", "-f", dialect, "--wrap=none"],
            input=markdown,
            capture_output=True,
            text=True,
            check=True,
        )
        found, tags = cells(page.stdout)
        assert name in found
        assert tags <= {"table", "colgroup", "col", "thead", "tbody", "tr", "th", "td", "p"}
    rows = dict(csv.reader(io.StringIO(result.summary().as_csv())))
    assert rows["x"].removeprefix("'") == name
    assert not any(value.startswith(("=", "+", "@")) for value in rows.values())


@pytest.mark.parametrize(
    ("name", "escaped"),
    [
        ("<b>dose</b>", r"\textless{}b\textgreater{}dose\textless{}/b\textgreater{}"),
        ("50% & up_{x}", r"50\% \& up\_\{x\}"),
        ("a|b", r"a\textbar{}b"),
        ("$x$", r"\$x\$"),
        ("größe", "größe"),
        (r"\x^2~", r"\textbackslash{}x\textasciicircum{}2\textasciitilde{}"),
        ("Δt", r"\ensuremath{\Delta}t"),
    ],
)
def test_names_stay_text_in_latex(name, escaped):
    assert rf"x & {escaped} \\" in named(name).summary().as_latex()
    assert f"between {escaped} and y" in named(name).report("latex")


def test_results_frame_keeps_every_scalar_and_the_keys():
    results = {"first": named("a"), "second": named("b", alpha=0.01)}
    frame = results_frame(results)
    assert frame.index.tolist() == ["first", "second"]
    for key, result in results.items():
        members = {name: value for name, value in result.to_dict().items() if not isinstance(value, list)}
        assert frame.loc[key].to_dict() == members | {"x": result.x_names[0], "y": "y", "note": ""}
    assert results_frame(results.values())["alpha"].tolist() == [0.05, 0.01]
    assert results_frame([]).columns.equals(frame.columns)
    with pytest.raises(TypeError, match="not a float"):
        results_frame([0.5])


def test_the_manuals_table_of_shapes_is_what_the_test_gives(rng):
    page = (Path(__file__).parents[2] / "docs" / "guide" / "reports.md").read_text()
    rows = re.findall(r"\| `(.+)` \| (-?\d\.\d) \| (\d\.\d\d) \|", page)
    x = rng.uniform(-1, 1, 2_000)
    e = rng.normal(size=2_000)
    assert len(rows) == 11
    for formula, correlation, effect in rows:
        y = eval(formula, vars(np) | {"x": x, "e": e})
        assert np.corrcoef(x, y)[0, 1] == pytest.approx(float(correlation), abs=0.05)
        assert hsic_indep_test(x, y, rng=0).effect_size == pytest.approx(float(effect), abs=0.006)
