"""Inputs that carry labels are aligned by them or refused, and never paired by position against them."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import hsictest as h
from hsictest._readers.arguments import gather

FEW = {"n_resamples": 99, "rng": 0}
generator = np.random.default_rng(0)
DATA = pd.DataFrame(generator.normal(size=(60, 3)), columns=["x", "y", "z"]).assign(g=np.arange(60) // 3)
DATA["y"] += 2 * DATA["x"]
DATA["w"] = DATA["y"] > 0
SQUARE = squareform(pdist(DATA[["x"]]))
IDS = [f"site {k}" for k in range(60)]
X = DATA["x"]
Y = DATA["y"]

#: Each takes one of its inputs from `other`, a table with the same labels.
CALLS = {
    "hsic": lambda other: h.hsic(X, other["y"]),
    "default": lambda other: h.hsic_indep_test(X, other[["y", "z"]], **FEW),
    "single": lambda other: h.hsic_single_test(X, other["y"], **FEW),
    "aggregated": lambda other: h.hsic_aggregated_test(X, other["y"], correction="pooled", **FEW),
    "theoretical": lambda other: h.hsic_theoretical_test(X, other["y"], correction="pooled", **FEW),
    "series": lambda other: h.hsic_series_test(X, other["y"], **FEW),
    "a list of Series": lambda other: h.hsic([X, other["z"]], Y.to_numpy()),
    "a dict of Series": lambda other: h.hsic({"x": X, "y": other["y"]}, "x", "y"),
    "strata": lambda other: h.hsic_indep_test(DATA, "x", "y", strata=other["g"], **FEW),
    "clusters": lambda other: h.hsic_indep_test(X.to_numpy(), Y, clusters=other["g"], **FEW),
    "given": lambda other: h.hsic_conditional_test(DATA, "x", "y", given=other[["w"]], **FEW),
    "a screen's y": lambda other: h.hsic_screen(DATA[["x"]], other["y"], **FEW),
    "a screen's given": lambda other: h.hsic_screen(DATA, "y", ["x"], given=other["w"], **FEW),
    "pairs": lambda other: h.hsic_pairwise({"x": X, "y": other["y"]}, **FEW),
    "scores of a table": lambda other: h.hsic_scores(DATA[["x"]], other["y"], **FEW),
    "scores of a Series": lambda other: h.hsic_scores(X, other["y"], **FEW),
    "scores of several Series": lambda other: h.hsic_scores([X, other["z"]], Y.to_numpy(), **FEW),
    "joint": lambda other: h.hsic_joint_test({"x": X, "y": Y, "z": other["z"]}, **FEW),
    "joint strata": lambda other: h.hsic_joint_test(DATA, ["x", "y"], strata=other["w"], **FEW),
    "output": lambda other: h.hsic_sensitivity(DATA[["x"]], other["y"], **FEW),
    "target": lambda other: h.hsic_sensitivity(DATA[["x"]], Y.to_numpy(), target=other["w"], **FEW),
    "conditional": lambda other: h.hsic_sensitivity(DATA, "y", ["x"], conditional=other["w"], **FEW),
    "simulator": lambda other: h.calibrate_null(
        lambda n, rng: ({"x": X, "z": other["z"]}, rng.normal(size=n)), 60, n_resamples=2, n_correction=2
    ),
    "distances": lambda other: h.hsic(h.Distances(pd.DataFrame(SQUARE)), other["y"]),
    "kernel": lambda other: h.hsic(other, h.Gram(pd.DataFrame(np.exp(-SQUARE))), "y"),
    "a reordered matrix": lambda other: h.hsic(h.Distances(reordered(other.index)), Y),
    "two matrices": lambda other: h.hsic(
        h.Distances(reordered(other.index)), h.Distances(reordered(X.index))
    ),
    "a matrix's strata": lambda other: h.hsic_indep_test(
        h.Distances(pd.DataFrame(SQUARE)), Y.to_numpy(), strata=other["w"], **FEW
    ),
}


def reordered(index):
    return pd.DataFrame(SQUARE).loc[index, index]


@pytest.mark.parametrize("name", CALLS)
def test_an_input_in_another_order_is_refused_until_it_is_put_in_order(name):
    other = DATA.sort_values("z")
    with pytest.raises(ValueError, match=r"different indexes|Put them in one order"):
        CALLS[name](other)
    assert CALLS[name](other.sort_index()) is not None


def test_numbers_that_only_count_say_nothing_against_other_names():
    for matrix, y in [
        (pd.DataFrame(SQUARE), Y.set_axis(IDS)),
        (pd.DataFrame(SQUARE), Y.set_axis(range(0, 120, 2))),
        (pd.DataFrame(SQUARE, IDS, IDS), Y),
        (pd.DataFrame(SQUARE, columns=[f"V{k}" for k in range(60)]), Y.set_axis(IDS)),
        (SQUARE, Y.set_axis(Y.index[::-1])),
    ]:
        assert h.hsic_indep_test(h.Distances(matrix), y, **FEW).pvalue == 0.01


def test_the_header_of_a_matrix_without_row_names_labels_its_rows():
    with pytest.raises(ValueError, match="Put them in one order"):
        h.hsic(h.Distances(pd.DataFrame(SQUARE, columns=IDS)), Y.set_axis(IDS).sort_values())


def test_identifiers_in_a_column_that_are_in_another_order_get_a_warning():
    matrix = h.Distances(pd.DataFrame(SQUARE, IDS, IDS))
    sites = DATA.assign(id=IDS).sort_values("z", ignore_index=True)
    with pytest.warns(h.SuspectInputWarning, match="'id' holds the row labels .* in another order"):
        h.hsic_indep_test(sites, matrix, "y", **FEW)
    in_order = sites.set_index("id").loc[IDS].reset_index()
    assert h.hsic_indep_test(in_order, matrix, "y", **FEW).pvalue == 0.01


class DistanceMatrix:
    """As much of scikit-bio's class as is used."""

    __module__ = "skbio.stats.distance._base"

    def __init__(self, data, ids=None):
        self.data = data
        self.ids = ids or [str(k) for k in range(len(data))]

    def to_data_frame(self):
        return pd.DataFrame(self.data, self.ids, self.ids)


def test_scikit_bios_matrix_is_read_as_distances_with_its_ids():
    expected = tuple(h.hsic_indep_test(h.Distances(SQUARE), Y, **FEW))
    named = DistanceMatrix(SQUARE, IDS)
    y = Y.set_axis(IDS)
    for sides in [(named, y), (h.Distances(named), y), (DistanceMatrix(SQUARE), y), (DATA, named, "y")]:
        assert tuple(h.hsic_indep_test(*sides, **FEW)) == expected
    for sides in [(named, y.sort_values()), (DistanceMatrix(SQUARE), Y.sort_values())]:
        with pytest.raises(ValueError, match="Put them in one order"):
            h.hsic(*sides)
    for call in (lambda: h.hsic_screen(DATA, named), lambda: h.hsic_pairwise(named)):
        with pytest.raises(TypeError, match="only hsic, hsic_indep_test"):
            call()


class DataArray:
    """As much of xarray's class as is used."""

    __module__ = "xarray.core.dataarray"

    def __init__(self, data):
        self.data = data
        self.ndim = data.ndim
        self.dims = ("row",)
        self.indexes = {"row": data.index}

    def __array__(self, dtype=None, copy=None):
        return self.data.to_numpy()

    def __dask_graph__(self):
        return None

    def compute(self):
        return self


@pytest.mark.parametrize("columns", ["x", ["x", "z"]])
def test_the_coordinate_of_an_xarray_labels_its_rows(columns):
    assert h.hsic(DataArray(DATA[columns]), Y) == h.hsic(DATA[columns], Y)
    with pytest.raises(ValueError, match="different indexes"):
        h.hsic(DataArray(DATA[columns]), Y.sort_values())


DAYS = pd.date_range("2024-03-01", periods=8)


@pytest.mark.parametrize("times", [DAYS, DAYS.tz_localize("Europe/Paris"), DAYS.to_period(), DAYS - DAYS[0]])
def test_series_can_be_put_on_the_union_of_their_times(times):
    x = pd.Series(2**60 + np.arange(5), times[:5])
    y = pd.Series([True, False, True, True], times[[7, 6, 4, 3]])
    if getattr(times, "tz", None):
        y = y.tz_convert("UTC")
    raw = gather(x, y, None, joins_times=True)
    assert raw.x[0].index.equals(times.delete(5))
    assert raw.x[0].index.dtype == raw.y[0].index.dtype == times.dtype
    assert raw.x[0].values.tolist() == [*x, pd.NA, pd.NA]
    assert raw.y[0].values.tolist() == [pd.NA] * 3 + [True, True, False, True]


def test_times_that_cannot_be_joined_are_refused():
    x = pd.Series(range(8), DAYS)
    for index in (DAYS.tz_localize("UTC"), DAYS.to_period(), DAYS[[0, 0, 1, 2, 3, 4, 5, 6]], range(8)):
        with pytest.raises(ValueError, match="different indexes"):
            gather(x, x.set_axis(index), None, joins_times=True)
    at_noon = x.shift(freq="12h")
    with pytest.raises(ValueError, match="no time in common"):
        gather(x, at_noon, None, joins_times=True)
    assert gather(x, at_noon.set_axis(at_noon.index.normalize()), None, joins_times=True)
