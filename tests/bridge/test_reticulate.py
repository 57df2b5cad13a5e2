"""The R package's entry point, called as R calls it, with the reply read back by R itself."""

import errno
import os
import re
import types

import numpy as np
import pytest
from rpy2 import robjects

from hsictest import hsic_indep_test
from hsictest.bridge import _reticulate, _serial
from hsictest.bridge._serial import unserialize


def table(*columns):
    encoded = [
        {
            "name": name,
            "kind": kind,
            "values": bytearray(np.array(values, "<f8").tobytes()),
            "levels": list(levels),
        }
        for name, kind, values, levels in columns
    ]
    return {"type": "table", "columns": encoded}


def call(name, **arguments):
    reply = _reticulate.call(name, arguments)
    assert type(reply) is bytearray
    return unserialize(reply)


Y = table(("y", "number", [1, 5, 2, 6, 3, 9, 4, 8, 7], ""))


def test_a_test_gives_pythons_result():
    reply = call(
        "hsic_indep_test",
        x=table(("g", "text", [2, 1, 2, 1, 2, 1, np.nan, 1, 1], "äb")),
        y=Y,
        rng=3.0,
        n_resamples=99.0,
    )
    expected = hsic_indep_test(
        ["b", "ä", "b", "ä", "b", "ä", None, "ä", "ä"], [1, 5, 2, 6, 3, 9, 4, 8, 7], rng=3, n_resamples=99
    )
    value = reply.rx2("value")
    assert (value.rx2("p.value")[0], value.rx2("nobs_dropped")[0]) == (expected.pvalue, 1)
    np.testing.assert_array_equal(np.array(value.rx2("null_distribution")), expected.null_distribution)


def test_errors_and_warnings_come_back_as_data():
    reply = call("hsic", x=table(("price", "text", [1, 2] * 4 + [1], ["1,5", "2,5"])), y=Y)
    kind, message = (part[0] for part in reply.rx2("error"))
    assert kind == "value"
    assert message.endswith("as.numeric(), or make it a factor with factor() if the values are labels.")
    warning = call("hsic", x=table(("k", "logical", [1] * 9, "")), y=Y).rx2("warnings")[0]
    assert warning.rx2("kind")[0] == "constant_input"
    assert call("hsic", x=table(("z", "complex", [], "")), y=Y).rx2("error").rx2("kind")[0] == "type"


def test_a_doubt_from_r_is_kept_as_its_cause_by_a_result_and_whole_by_a_table():
    doubts = [{"cause": "The data is grouped by No. 1", "advice": "Ungroup it."}]
    x = table(("x", "number", range(9), ""))
    result = unserialize(_reticulate.call("hsic_indep_test", {"x": x, "y": Y}, doubts=doubts)).rx2("value")
    assert list(result.rx2("cautions")) == ["the data is grouped by No. 1"]
    data = x | {"columns": x["columns"] + Y["columns"]}
    pairs = unserialize(_reticulate.call("hsic_pairwise", {"data": data}, doubts=doubts)).rx2("value")
    assert list(pairs.rx2("note")) == ["The data is grouped by No. 1. Ungroup it."]


def test_an_error_about_a_file_has_no_number(tmp_path):
    absent = str(tmp_path / "absent")
    for path, cause in ((absent, errno.ENOENT), (str(tmp_path), errno.EISDIR)):
        kind, message = (part[0] for part in call("load_calibration", path=path).rx2("error"))
        assert (kind, message) == ("file", f"{os.strerror(cause)}: {path!r}")


def test_a_failed_callback_and_an_interrupt_are_reported():
    def interrupted(nobs, seed):
        raise KeyboardInterrupt

    for callback, kind in ((lambda nobs, seed: None, "callback"), (interrupted, "interrupt")):
        reply = call("calibrate_null", null={"type": "simulator", "callback": callback}, nobs=10)
        assert reply.rx2("error").rx2("kind")[0] == kind


def test_an_error_in_reticulates_handler_of_ctrl_c_is_an_interrupt():
    def fail(nobs, seed):
        raise RuntimeError("(Unknown exception occurred)")

    handler = types.FunctionType(fail.__code__, {"__name__": "rpytools.signals"})
    for callback, kind in ((handler, "interrupt"), (fail, "internal")):
        reply = call("calibrate_null", null={"type": "simulator", "callback": callback}, nobs=10)
        assert reply.rx2("error").rx2("kind")[0] == kind


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"alpha": [9.0, -1.5, 1e-10]}, "must be a number, not c(9, -1.5, 1e-10)."),
        ({"early_stop": 5.0}, "must be TRUE or FALSE, not 5."),
        ({"bandwidth": [[1.0, 2.0, 3.0], 1.0]}, "does not fit the columns c('v1.0', 'a, [b]')."),
    ],
)
def test_values_are_written_as_in_r(options, expected):
    x = table(("v1.0", "number", range(9), ""), ("a, [b]", "number", np.sin(range(9)), ""))
    error = call("hsic_single_test", x=x, y=Y, **options).rx2("error")
    assert expected in error.rx2("message")[0]


@pytest.mark.parametrize("name", ["None=True", "not [1.0]"])
def test_the_users_text_is_left_alone(name):
    error = call("hsic", x=table((name, "number", [np.inf, *range(8)], "")), y=Y).rx2("error")
    assert error.rx2("message")[0].startswith(f"Column '{name}' has 1 infinite")


def test_advice_is_for_r_only_during_the_call():
    warnings = call("hsic_indep_test", x=Y, y=Y, n_resamples=9).rx2("warnings")
    assert any("n_resamples = 19" in each.rx2("message")[0] for each in warnings)
    with pytest.warns(UserWarning, match="n_resamples=19"):
        hsic_indep_test(range(9), np.sin(range(9)), n_resamples=9)


def test_advice_from_other_threads_is_for_r_too():
    walks = np.random.default_rng(0).normal(size=(12, 60)).cumsum(axis=1)
    data = table(*((f"walk{k}", "number", walk, "") for k, walk in enumerate(walks)))
    screens = [call("hsic_screen", data=data, y="walk0", n_resamples=9, rng=0, n_jobs=k) for k in (1, 2)]
    alone, threaded = (list(screen.rx2("value").rx2("note")) for screen in screens)
    assert threaded == alone
    assert " = " in threaded[0]
    assert not re.search(r"\w=\S", " ".join(threaded))


@pytest.mark.parametrize(
    ("variable", "first", "step"), [("days", 40_179, 1), ("seconds", 1_262_347_200, 3_600)]
)
def test_the_advice_on_codes_for_dates_runs_in_r(variable, first, step):
    x, y = (table(("v", "number", side, "")) for side in np.random.default_rng(0).normal(size=(2, 60)))
    time = table(("when", "number", first + step * np.arange(60), ""))
    reply = call("hsic_series_test", x=x, y=y, time=time, n_resamples=39, rng=0)
    code = re.search(r"convert them with (.*)\.$", reply.rx2("warnings")[0].rx2("message")[0])[1]
    date = robjects.r(f"local({{{variable} <- {first}; format({code}, '%F', tz = 'UTC')}})")[0]
    assert date == "2010-01-01"


@pytest.mark.parametrize(
    ("value", "in_r"),
    [
        (2**40, "2^40"),
        ([1.5, np.nan, np.inf], "c(1.5, NA, Inf)"),
        (np.arange(6).reshape(2, 3), "matrix(0:5, 2, byrow = TRUE)"),
        ({"a": True, "b": None, "c": ("x", b"\x01")}, 'list(a = TRUE, b = NULL, c = list("x", as.raw(1)))'),
        (["größe", 'NA"); stop()'], 'c("gr\\u00f6\\u00dfe", "NA\\"); stop()")'),
    ],
)
def test_values_arrive_in_r_as_they_were(value, in_r):
    assert robjects.r["identical"](unserialize(_serial.serialize((value,))), robjects.r(f"list({in_r})"))[0]
