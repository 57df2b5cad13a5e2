"""Users store `to_dict()`, so every key and value that a release wrote must still be written."""

import json
from pathlib import Path

import pytest

import hsictest
from benchmarks.harness.without_directions import without_directions
from tests.released.calls import table

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures" / "to_dict-v1.json").read_text())
FEW = {"n_resamples": 199, "rng": 1}
CALLS = {
    "one column": lambda: hsictest.hsic_indep_test(table(60), "gappy", "y", **FEW),
    "columns": lambda: hsictest.hsic_indep_test(table(60), ["a", "label"], ["y", "c"], **FEW),
    "lags": lambda: hsictest.hsic_series_test(table(120), "a", "y", lags=2, **FEW),
    "one lag": lambda: hsictest.hsic_series_test(table(120), "a", "y", lags=[1], null="shift", **FEW),
    "joint": lambda: hsictest.hsic_joint_test(table(60), [["a", "b"], "label", "y"], **FEW),
}
#: The filtered test's numbers in that release hung on rounding error, so only their types are held.
CORRECTED = {"lags"}


def assert_holds(found, released, *, numbers_too):
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(found[key], value, numbers_too=numbers_too)
    elif isinstance(released, list):
        for own, value in zip(found, released, strict=True):
            assert_holds(own, value, numbers_too=numbers_too)
    else:
        assert type(found) is type(released)
        if numbers_too and isinstance(released, float):
            assert found == pytest.approx(released, rel=1e-3, abs=1e-9)
        elif numbers_too:
            assert found == released


def written(name):
    return json.loads(json.dumps(CALLS[name]().to_dict()))


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_dictionary_is_still_written(name):
    with without_directions():
        found = written(name)
    assert_holds(found, RELEASED[name], numbers_too=name not in CORRECTED)
    assert found["cautions"] == []


def test_directions_change_no_key():
    found = written("columns")
    assert found.keys() >= RELEASED["columns"].keys()
    assert all(pair.keys() >= RELEASED["columns"]["pairs"][0].keys() for pair in found["pairs"])
