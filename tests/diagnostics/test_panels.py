"""A panel is noticed in any order of its rows, wherever something names its units."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import hsictest
from hsictest import SerialDependenceWarning, hsic_conditional_test, hsic_indep_test
from hsictest._designs.reading import read_dataset
from tests import oracle

UNITS = 40
YEARS = 12
INDEX = pd.MultiIndex.from_product([range(UNITS), range(1990, 1990 + YEARS)], names=["unit", "year"])


def panel(values):
    return pd.DataFrame(dict(zip("xy", values.reshape(2, -1), strict=True)), INDEX)


def walks(rng):
    return panel(rng.normal(size=(2, UNITS, YEARS)).cumsum(axis=2))


def levels(rng):
    return panel(rng.normal(size=(2, UNITS, 1)) + 0.3 * rng.normal(size=(2, UNITS, YEARS)))


@pytest.mark.parametrize("make", [walks, levels])
@pytest.mark.parametrize("swapped", [False, True])
def test_an_index_names_the_units_and_the_advice_works(rng, make, swapped):
    data = make(rng).sample(frac=1, random_state=0)
    data = data.swaplevel() if swapped else data
    with pytest.warns(SerialDependenceWarning, match="'unit'.*as clusters and the time as given") as caught:
        assert hsic_indep_test(data, "x", "y", rng=0).cautions
    clusters = str(caught[0].message).split("hsic_conditional_test with ")[1].split(" as clusters")[0]
    year = data.index.get_level_values("year")
    result = hsic_conditional_test(data, "x", "y", given=year, clusters=eval(clusters, {"data": data}), rng=0)
    assert (result.pvalue > 0.01, result.cautions) == (True, ())
    data = data.sort_values("year")
    result = hsic_indep_test(data, "x", "y", clusters=eval(clusters, {"data": data}), rng=0)
    assert (result.pvalue > 0.01, result.nobs_fixed, result.cautions) == (True, 0, ())


@pytest.mark.parametrize(
    "call",
    [
        lambda data: hsic_indep_test(data.reset_index().sort_values("year"), "x", "y", strata="unit"),
        lambda data: hsic_indep_test(data, "x", "y", strata=data.index.get_level_values("unit")),
        lambda data: hsic_conditional_test(
            data.reset_index().astype({"unit": "category", "year": "category"}),
            "x",
            "y",
            given=["year", "unit"],
        ),
        lambda data: hsictest.hsic_screen(data, "y"),
        lambda data: hsictest.hsic_joint_test(data, n_resamples=99),
        lambda data: hsictest.hsic_residual_test(smf.ols("y ~ x", data).fit()),
    ],
)
def test_memory_within_units_is_noticed_by_every_test(rng, call):
    with pytest.warns(SerialDependenceWarning, match="within"):
        call(walks(rng).sample(frac=1, random_state=0))


def test_an_index_over_independent_rows_raises_no_doubt(rng):
    def is_doubted():
        shared, *own = rng.normal(size=(3, UNITS, YEARS))
        dataset = read_dataset(panel(shared + own), "x", "y")
        return bool(dataset.design.cautions(dataset.sides))

    assert sum(is_doubted() for _ in range(200)) <= oracle.most_rejections(200, 0.005)


def test_strata_that_hold_the_units_levels_raise_no_doubt(rng):
    data = levels(rng)
    assert not hsic_indep_test(data, "x", "y", strata=data.index.get_level_values("unit"), rng=0).cautions


def test_an_index_with_missing_or_mixed_labels_is_read(rng):
    index = pd.MultiIndex.from_arrays([[1, "a", None, 2.5] * 10, np.arange(40)])
    table = pd.DataFrame(rng.normal(size=(40, 2)), index, ["x", "y"])
    assert (
        hsic_indep_test(table, "x", "y", rng=0).pvalue == hsic_indep_test(*table.to_numpy().T, rng=0).pvalue
    )
