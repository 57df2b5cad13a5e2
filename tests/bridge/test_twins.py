"""The rules that the R package must hold a copy of, because they take R's objects apart or need no Python.

The package's files are sourced, as loading it inside rpy2 would start reticulate.
"""

import re
import string
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from rpy2 import robjects

import hsictest
from hsictest._readers.terms import columns_named, terms_of
from hsictest._report.plots import style
from hsictest._report.words import escaping
from hsictest._tables.r import classes, columns
from hsictest._tables.r.rpy2_objects import from_r
from hsictest._tables.r.rpy2_rows import row_index
from hsictest.bridge import _conditions, _reticulate, _serial, to_r

SOURCES = sorted((Path(__file__).parents[2] / "r_package" / "R").glob("*.R"))


@pytest.fixture(scope="module")
def in_r():
    """Evaluate R code among the package's functions. Keywords become variables."""
    package = robjects.r["new.env"]()
    for source in SOURCES:
        robjects.r["sys.source"](str(source), package)
    package["state"]["bridge"] = robjects.r["list"](rules=_serial.unserialize(_reticulate.rules()))

    def evaluate(code, **variables):
        scope = robjects.r["list2env"](robjects.r["list"](**variables), parent=package)
        return robjects.r["eval"](robjects.r["parse"](text=code), scope)

    return evaluate


def through_the_package(in_r, value):
    """Return a vector as Python gets it from the R package."""
    encoded = in_r('encode_column(read_class(as_columns(value, "x")[[1]], FALSE), "x")', value=value)
    sent = {name: part for name, part in encoded.items() if part is not robjects.NULL}
    numbers = columns.doubles(bytes(list(sent["values"])))
    levels = [level[0] for level in sent.get("levels", ())]
    zone = sent["zone"][0] if "zone" in sent else None
    return columns.column("x", sent["kind"][0], numbers, levels, zone)


def as_list(values):
    return [None if pd.isna(value) else value for value in pd.Series(values)]


@pytest.mark.parametrize(
    "code",
    [
        "v",
        "v > 2",
        "letters[v]",
        "factor(letters[v])",
        "ordered(v)",
        "addNA(factor(v))",
        'addNA(c("NA", "<NA>", "c", "d")[v])',
        'as.Date("2024-01-01") + v',
        'as.POSIXct("2024-01-01", tz = "Asia/Tokyo") + v',
        'as.difftime(v, units = "mins")',
        "bit64::as.integer64(v) - 3L",
        "bit64::as.integer64(v) + bit64::as.integer64(2)^60L",
        "haven::labelled_spss(v, na_values = 4)",
        "haven::labelled_spss(v, na_range = c(3, Inf))",
        "lubridate::minutes(v)",
        "zoo::zoo(factor(v))",
    ],
)
def test_both_readers_get_the_same_values(in_r, code):
    value = in_r(f"v <- c(3, 1, NA, 4, 2); {code}")
    assert as_list(through_the_package(in_r, value)) == as_list(from_r(value))


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("dist(1:4)", "dist"),
        ("survival::Surv(1:4, rep(0:1, 2))", "Surv"),
        ("xtabs(~ carb + gear, mtcars)", "table"),
        ("ftable(Titanic)", "table"),
        ("array(1:8, c(2, 2, 2))", "array"),
    ],
)
def test_both_readers_refuse_the_same_objects(in_r, code, kind):
    message = in_r(f"tryCatch(check_supported(list(data = {code})), error = conditionMessage)")[0]
    assert message == f"'data' {classes.REFUSALS[kind]}"
    # Each way has its own advice on distances.
    with pytest.raises(TypeError, match="holds distances" if kind == "dist" else re.escape(message)):
        from_r(in_r(code))


@pytest.mark.parametrize(
    "code",
    [
        "ts(1:5, start = c(2000, 11), frequency = 12)",
        "ts(1:5, start = c(2000, 2), frequency = 4)",
        "ts(1:5, start = 1500)",
        "ts(1:5, start = 1499)",
        "ts(1:5, start = 2196)",
        "ts(1:5, start = 2000, frequency = 7)",
        "zoo::zoo(1:5, zoo::as.yearmon(2000 + 0:4 / 12))",
        "zoo::zoo(1:5, zoo::as.yearqtr(2000 + 0:4 / 4))",
        'xts::xts(1:5, as.Date("2024-02-27") + 0:4)',
    ],
)
def test_both_readers_give_a_series_the_same_dates_or_none(in_r, code):
    dates = in_r(f"times <- on_calendar(series_times({code})); format(times$values[is_dated(times)])")
    index = row_index(in_r(code))
    expected = [day.date().isoformat() for day in index] if isinstance(index, pd.DatetimeIndex) else []
    assert list(dates) == expected


@pytest.mark.parametrize(
    "code", ["swiss", "as.matrix(swiss)", "c(a = 1, b = 2)", "c(a = 1, a = 2)", "setNames(1:2, c('a', NA))"]
)
def test_both_readers_take_the_same_names_for_row_labels(in_r, code):
    index = row_index(in_r(code))
    assert list(in_r(f"as.character(row_labels({code})$values)")) == ([] if index is None else list(index))


@pytest.mark.parametrize("name", ["wt", "hp", "cyl", "qsec", "wt:qsec"])
def test_a_name_stands_for_the_same_columns_of_a_model(in_r, name):
    mtcars = pd.DataFrame({label: np.array(values) for label, values in in_r("mtcars").items()})
    model = smf.ols("mpg ~ C(cyl) + wt + np.log(hp) + I(hp**2) + I(qsec**2) + wt:qsec", mtcars)
    positions = columns_named(name, model.exog_names, terms_of(model))
    chosen = in_r(
        """fit <- lm(mpg ~ factor(cyl) + wt + log(hp) + I(hp^2) + I(qsec^2) + wt:qsec, mtcars)
        design <- model.matrix(fit)
        design[, design_columns(name, design, labels(terms(fit))), drop = FALSE]""",
        name=name,
    )
    np.testing.assert_allclose(np.array(chosen), model.exog[:, positions])


def test_markdown_is_escaped_alike(in_r):
    text = f"{string.punctuation} a://b &amp; größe"
    assert in_r("escape_markdown(text)", text=text)[0] == escaping.markdown(text)


def test_a_result_becomes_the_same_row(in_r):
    result = hsictest.hsic_indep_test(np.arange(20), np.arange(20) ** 2, n_resamples=39, rng=0)
    row = in_r("as.data.frame.hsictest(result)", result=to_r(result))
    expected = hsictest.results_frame(result).iloc[0]
    assert [(name, values[0]) for name, values in row.items()] == list(expected.items())


def test_the_plots_have_the_same_colours(in_r):
    assert list(in_r("with(colours, c(blue, orange, grey))")) == [style.BLUE, style.ORANGE, style.GREY]
    assert tuple(in_r("diverging_colours")) == style.DIVERGING


@pytest.mark.parametrize("name", ["screen", "pairwise", "sensitivity", "power"])
def test_the_plots_of_tables_need_the_same_columns(in_r, name):
    needed = list(in_r(f"plotted_columns$hsic_{name}"))
    with pytest.raises(TypeError, match=re.escape(str(needed))):
        getattr(hsictest, f"plot_{name}")(pd.DataFrame())


def test_every_warning_has_a_kind_and_r_adds_only_its_own():
    categories = {getattr(hsictest, name) for name in hsictest.__all__ if name.endswith("Warning")}
    assert set(_conditions.WARNING_KINDS) == categories
    code = "\n".join(source.read_text(encoding="utf-8") for source in SOURCES)
    raised_in_r = set(re.findall(r'\b(?:warn|doubt)\(\s*"(\w+)"', code))
    assert raised_in_r - set(_conditions.WARNING_KINDS.values()) == {"ambiguous_name", "grouped_data"}


def test_both_sides_have_the_same_protocol(in_r):
    assert in_r("protocol")[0] == _reticulate.PROTOCOL
