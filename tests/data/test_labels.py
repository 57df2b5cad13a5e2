"""Which labels are one group, and whether the advice on stray labels works when followed."""

import re
import shutil
import subprocess
import unicodedata

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from hsictest import hsic_single_test
from hsictest._language import Language, speaking
from hsictest._readers.columns import read_column, read_groups
from hsictest._tables.table import raw_column
from hsictest._warnings import collect_warnings

COMPOSED = ["été", "fall", "한글", "été", "fall", "한글"] * 4
DECOMPOSED = [unicodedata.normalize("NFD", label) for label in COMPOSED]
MIXED = DECOMPOSED[:7] + COMPOSED[7:]
X, Y = np.random.default_rng(0).normal(size=(2, 24))


def outcome(*data, **options):
    result = hsic_single_test(*data, n_resamples=99, rng=0, **options)
    return result.statistic, result.pvalue, result.nobs


def read(values, reader=read_column):
    with collect_warnings() as warnings:
        return reader(raw_column(values, "x")), list(map(str, warnings))


def string_dtype(**options):
    if not hasattr(np.dtypes, "StringDType"):
        pytest.skip("StringDType came with NumPy 2.")
    return np.dtypes.StringDType(**options)


CONTAINERS = {
    "list": list,
    "StringDType": lambda labels: np.array(labels, dtype=string_dtype()),
    "string": lambda labels: pd.Series(labels, dtype="string"),
    "category": pd.Categorical,
    "bytes": lambda labels: np.array([label.encode() for label in labels]),
    "bytes and text": lambda labels: [labels[0].encode(), *labels[1:]],
    "polars": pl.Series,
    "polars Binary": lambda labels: pl.Series([label.encode() for label in labels]),
    "arrow dictionary": lambda labels: pa.array(labels).dictionary_encode(),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_two_unicode_forms_are_one_label(name):
    mixed = CONTAINERS[name](MIXED)
    assert read(mixed)[0].levels == ("fall", "été", "한글")
    assert outcome(mixed, Y) == outcome(COMPOSED, Y)
    assert outcome(X, Y, strata=mixed) == outcome(X, Y, strata=COMPOSED)


def test_two_unicode_forms_are_one_cluster():
    composed = [f"é{k // 2}" for k in range(24)]
    mixed = [unicodedata.normalize("NFD" if k % 2 else "NFC", label) for k, label in enumerate(composed)]
    assert outcome(X, Y, clusters=mixed) == outcome(X, Y, clusters=composed)


def test_labels_in_one_form_keep_their_spelling_and_order():
    assert read(DECOMPOSED)[0].levels == tuple(sorted(set(DECOMPOSED)))


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_stringdtype_has_missing_values(gap):
    labels = np.array([gap, *COMPOSED[1:]], dtype=string_dtype(na_object=gap))
    assert outcome(labels, Y) == outcome(COMPOSED[1:], Y[1:])


@pytest.mark.parametrize(
    "labels", [["a\0b", "a\0c"], ["a\udc80", "b\udc80"], [b"\xe9", "é".encode()], [b"\x80", b"\x81"]]
)
def test_different_labels_never_merge(labels):
    assert sorted(read(labels * 2)[0].values) == [0, 0, 1, 1]


def test_an_ordered_category_in_two_forms_takes_one_place():
    order = ["low", "élevé", unicodedata.normalize("NFD", "élevé"), "unused", "top"]
    column, _ = read(pd.Categorical.from_codes([0, 1, 2, 4, -1], order, ordered=True))
    np.testing.assert_array_equal(column.values, [0, 1, 1, 3, np.nan])
    assert column.levels == ("low", "élevé", "unused", "top")


def test_an_ordered_category_at_two_distant_places_is_refused():
    labels = pd.Series(pd.Categorical(MIXED, ordered=True))
    with pytest.raises(ValueError, match=r"'x'.*two Unicode forms, at places 1 and 3.*normalize\(\"NFC\"\)"):
        read(labels)
    assert len(read(pd.Categorical(labels.str.normalize("NFC"), ordered=True))[0].levels) == 3


STRAYS = [
    ["yes", "Yes "],
    ["yes", "ｙｅｓ"],
    ["yes", "yes."],
    ["yes", "ＹＥＳ．", " yes . "],
    ["はい", "はい。"],
    ["ガス", "ｶﾞｽ"],
    ["Straße", "STRASSE"],
    ["New York", "New  York", "New\u00a0York"],
    ["yes", "\ufeffyes", "yes\u200b"],
]
DTYPES = {
    "inferred": pd.Series,
    "object": lambda labels: pd.Series(labels, dtype=object),
    "category": lambda labels: pd.Series(labels, dtype="category"),
    "ordered": lambda labels: pd.Series(pd.Categorical(labels, ordered=True)),
    "arrow": lambda labels: pd.Series(labels, dtype=pd.ArrowDtype(pa.string())),
    "bytes": lambda labels: pd.Series([label and label.encode() for label in labels]),
    "bytes and text": lambda labels: pd.Series([labels[0].encode(), *labels[1:]]),
    "with a number": lambda labels: pd.Series([7 if label == "no" else label for label in labels]),
}


def follow_advice(series, reader):
    (warning,) = read(series, reader)[1]
    assert warning.startswith("Column 'x' has labels that differ only in")
    calls = re.search(r"tidy them in pandas with (.*\))", warning)[1]
    tidied, warnings = read(eval(f"series{calls}"), reader)
    assert not warnings
    return pd.factorize(tidied.values)[0].tolist()


@pytest.mark.parametrize("reader", [read_column, read_groups])
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("spellings", STRAYS)
def test_the_advice_merges_stray_labels_and_nothing_else(spellings, dtype, reader):
    series = DTYPES[dtype]([*spellings, *spellings, "no", None])
    assert follow_advice(series, reader) == [0] * 2 * len(spellings) + [1, -1]


def test_a_number_and_its_text_warn():
    assert follow_advice(pd.Series([1, "1", 2, None]), read_groups) == [0, 0, 1, -1]


def test_a_trailing_nul_warns():
    assert follow_advice(pd.Series(["a", "a\0", "b", "b"]), read_column) == [0, 0, 1, 1]


def r_string(text):
    escaped = "".join(f"\\u{ord(letter):04x}" for letter in text)
    return f'"{escaped}"'


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed.")
def test_the_advice_works_in_r(tmp_path):
    lines = ['if (!requireNamespace("stringi")) quit(status = 77)']
    for spellings in STRAYS:
        with speaking(Language.R):
            _, (warning,) = read([*spellings, "no", "no"])
        code = re.search(r"tidy them with (.*\))", warning)[1]
        labels = ", ".join(map(r_string, [*spellings, "no"]))
        lines.append(f"x <- c({labels})")
        lines.append(f'cat(length(unique({code})), "")')
    (tmp_path / "tidy.R").write_text("\n".join(lines))
    run = subprocess.run(["Rscript", tmp_path / "tidy.R"], capture_output=True, text=True)
    if run.returncode == 77:
        pytest.skip("R has no stringi.")
    assert run.stdout.split() == ["2"] * len(STRAYS)


@pytest.mark.parametrize("labels", [["a.b", "ab"], ["resume", "résumé"], [".", "a"], ["a b", "ab"]])
def test_other_likenesses_do_not_warn(labels):
    assert read(labels * 2)[1] == []


@pytest.mark.parametrize("blank", ["", " ", "\u200b"])
def test_blank_labels_warn(blank):
    assert "'x' has blank labels" in read([blank, "a", "a"])[1][0]
