"""What spreadsheets leave in a file, as pandas reads it."""

import io

import numpy as np
import pandas as pd
import pytest

from hsictest import hsic
from hsictest._readers.columns import read_column
from hsictest._tables.table import raw_column
from hsictest._warnings import collect_warnings

WEIGHTS = np.array([*range(60, 75), *range(62, 71)]) + 0.5
Y = np.cos(np.arange(24.0))


def warnings_on(values):
    with collect_warnings() as warnings:
        read_column(raw_column(values, "x"))
    return list(map(str, warnings))


@pytest.mark.parametrize("after", ["", ",\n"])
def test_a_row_of_totals_warns(after):
    rows = "".join(f"p{k},{weight}\n" for k, weight in enumerate(WEIGHTS))
    table = pd.read_csv(io.StringIO(f"who,x\n{rows}Total,{WEIGHTS.sum()}\n{after}"))
    (warning,) = warnings_on(table["x"])
    assert "'x' (1611) is the sum of all the others" in warning
    assert warnings_on(table["x"][:24]) == []


@pytest.mark.parametrize(
    "values", [[0] * 12, [0] * 9 + [1, 1, 1, 3], [1, *2 ** np.arange(12)], [*WEIGHTS, 1612], [1e308] * 12]
)
def test_other_last_values_do_not_warn(values):
    assert warnings_on(values) == []


@pytest.mark.parametrize("unit", [" kg", "cm", " °C", " mmol/L"])
def test_many_numbers_with_a_unit_warn(unit):
    labels = pd.Series([f"{weight}{unit}" for weight in WEIGHTS])
    (warning,) = warnings_on(labels)
    assert f"'x' holds numbers with a unit (one value is '60.5{unit}')" in warning
    assert warnings_on(labels.astype("category")) == []
    assert hsic(pd.to_numeric(labels.str.removesuffix(unit)), Y) == hsic(WEIGHTS, Y)


def test_a_few_doses_are_labels():
    assert warnings_on(["10 mg", "20 mg", "40 mg"] * 4) == []


@pytest.mark.parametrize(
    ("form", "kind"), [("６{}．５", "numbers"), ("\u200e{}.5", "numbers"), ("２０２４／０１／０{}", "dates")]
)
def test_full_width_or_invisible_characters_do_not_hide_numbers(form, kind):
    with pytest.raises(ValueError, match=f"'x' is text but mostly holds {kind}"):
        hsic([form.format(k % 6 + 1) for k in range(24)], Y)


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_file_read_with_the_wrong_separator_is_explained(separator):
    text = pd.DataFrame({"weight": WEIGHTS, "y": Y}).to_csv(sep=separator, index=False)
    with pytest.raises(KeyError) as error:
        hsic(pd.read_csv(io.StringIO(text)), "weight", "y")
    assert error.value.args[0].endswith(f"Read the file again with sep={separator!r}.")


def test_the_advice_for_decimal_commas_says_to_replace_them_first():
    text = pd.Series(["1,5", "2,25", "3,0", "4,75", "5,5"])
    with pytest.raises(ValueError, match="after changing decimal commas to points"):
        hsic(text, range(5))
    assert hsic(pd.to_numeric(text.str.replace(",", ".")), range(5)) > 0
