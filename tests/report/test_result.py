import csv
import dataclasses
import html.parser
import io
import json
import pickle
import subprocess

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
    found, tags = [], []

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
    assert {name for name in vars(hsictest) if not name.startswith("_")} - {"bridge"} == set(
        hsictest.__all__
    ) - {"__version__"}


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
    assert (facts["Rows used"], facts["Rows dropped"], facts["Resamples"], facts["Seed"]) == (
        "30",
        "1",
        "9,999 permutations",
        "42",
    )
    for text in (
        str(summary),
        summary.as_html(),
        summary.as_latex(),
        summary.as_markdown(),
        summary.as_csv(),
    ):
        assert all(value in text for value in facts.values())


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
    assert (
        words
        in dict(hsic_indep_test(x, response(x, noise), rng=0).summary().tables[0].data)["Dependence seen"]
    )


def test_the_report_is_one_sentence_that_never_claims_independence():
    result = hsic_single_test(*simulate.gaussian(0)(40, 0), rng=7)
    assert result.report() == (
        "A single HSIC test (Gaussian kernel) found no significant evidence of dependence between x and y "
        f"at the 0.05 level (n = 40; effect size = {result.effect_size:.3g}; p = {result.pvalue:.3g}; "
        "999 permutations, seed 7)."
    )
    assert "does not show that the two are independent" in str(result.summary())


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
        assert frame.loc[key].to_dict() == members | {"x": result.x_names[0], "y": "y"}
    assert results_frame(results.values())["alpha"].tolist() == [0.05, 0.01]
    assert results_frame([]).columns.equals(frame.columns)
    with pytest.raises(TypeError, match="not a float"):
        results_frame([0.5])
