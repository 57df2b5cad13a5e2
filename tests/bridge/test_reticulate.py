"""The R package's entry point, called as R calls it, with the reply read back by R itself."""

import errno
import os
import types

import numpy as np
import pytest
from rpy2 import robjects

from hsictest import hsic_indep_test
from hsictest.bridge import _messages, _reticulate, _serial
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
    ("message", "in_r"),
    [
        ("must be a number, not [9.0, -1.5, 1e-10].", "must be a number, not c(9, -1.5, 1e-10)."),
        ("does not fit the columns ['v1.0', 'a, [b]'].", "does not fit the columns c('v1.0', 'a, [b]')."),
        ("Column 'not [1.0]' is empty.", "Column 'not [1.0]' is empty."),
    ],
)
def test_lists_are_written_as_in_r(message, in_r):
    assert _messages.for_r(message) == in_r


@pytest.mark.parametrize(
    ("code", "in_r", "expected"),
    [
        ('pd.to_datetime(days, unit="D", origin="1899-12-30")', "days <- 40179", "2010-01-01"),
        ('pd.to_datetime(seconds, unit="s")', "seconds <- 1262347200", "2010-01-01"),
    ],
)
def test_the_advice_on_codes_for_dates_runs_in_r(code, in_r, expected):
    dates = f"{in_r}; format({_messages.for_r(code)}, '%F', tz = 'UTC')"
    assert robjects.r(f"local({{{dates}}})")[0] == expected


def test_rewording_leaves_the_users_text_alone():
    assert (
        _messages.for_r("'None=True' must be True or False, not 5.0. Use n=19.")
        == "'None=True' must be TRUE or FALSE, not 5. Use n = 19."
    )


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
