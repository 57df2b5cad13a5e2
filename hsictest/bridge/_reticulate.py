"""The entry point of the R package. It takes builtins, bytes and R callbacks, and returns bytes."""

import functools
import os
import tempfile
import traceback
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from hsictest._checks.counts import warn_if_counts
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.rounding import merge_rounding
from hsictest._inference.settings import read_settings
from hsictest._procedures.residual.problem import LinearModel, residual_test
from hsictest._readers.arguments import PlacedClusters
from hsictest._readers.columns import read_column
from hsictest._readers.matrices import PairMatrix, raw_matrix
from hsictest._readers.terms import as_factor, regressors_named
from hsictest._readers.timed import CountedTime
from hsictest._running.progress import interactive_host
from hsictest._tables.r import r_columns
from hsictest._tables.table import Table, require_table
from hsictest._warnings import collect_warnings, overhear_warnings
from hsictest.bridge import _objects
from hsictest.bridge._doubts import with_doubts
from hsictest.bridge._messages import for_r
from hsictest.bridge._serial import Attributed, serialize

#: Changes whenever the R package and this module would no longer understand each other.
PROTOCOL = 6

_ERROR_KINDS = {
    KeyError: "key",
    TypeError: "type",
    ValueError: "value",
    OSError: "file",
    MemoryError: "memory",
}
_WARNING_KINDS: dict[type[Warning], str] = {
    hsictest.ConstantInputWarning: "constant_input",
    hsictest.InexactLevelWarning: "inexact_level",
    hsictest.SerialDependenceWarning: "serial_dependence",
    hsictest.SuspectInputWarning: "suspect_input",
    hsictest.UnreachableAlphaWarning: "unreachable_alpha",
}


class _CallbackError(Exception):
    """An R function failed. R keeps the condition, and signals it again once this call has returned."""


def call(
    name: str, arguments: dict[str, Any], interactive: bool = False, doubts: Sequence[str] = ()
) -> bytearray:
    """Run one function, and return an R list of its ``value`` or ``error``, and its ``warnings``.

    `doubts` are the warnings that R gave as it read the arguments.
    Nothing is raised, because each version of reticulate reports exceptions in its own way.
    """
    reply: dict[str, Any] = {}
    token = interactive_host.set(interactive)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            reply["value"] = _encoded(_run(name, arguments, doubts), _time_units(arguments))
        except (KeyboardInterrupt, Exception) as error:
            reply["error"] = _described(error)
        finally:
            interactive_host.reset(token)
    reply["warnings"] = tuple(
        {"kind": _WARNING_KINDS.get(each.category), "message": for_r(str(each.message))} for each in caught
    )
    return serialize(reply)


def _run(name: str, arguments: dict[str, Any], doubts: Sequence[str]) -> Any:
    decoded = {key: _decoded(value) for key, value in arguments.items() if key != "source"}
    value = _FUNCTIONS[name](**decoded)
    with overhear_warnings() as of_source:
        if "source" in arguments:
            _check_source(**arguments["source"])
    return with_doubts(value, [*doubts, *(for_r(str(warning)) for warning in of_source)])


def _check_source(table: dict[str, Any], chosen: Sequence[int]) -> None:
    """R sends the sides as values, and beside them the table that they came from."""
    whole = _decoded(table)
    warn_if_counts(whole, [whole.at(position) for position in chosen])


def _time_units(arguments: dict[str, Any]) -> dict[str, str]:
    """Return the unit of each tested column that was a difftime."""
    sides = [arguments[side] for side in "xy" if isinstance(arguments.get(side), dict)]
    return {sent["name"]: sent["unit"] for side in sides for sent in side["columns"] if "unit" in sent}


def _described(error: BaseException) -> dict[str, str]:
    if _is_interrupt(error):
        return {"kind": "interrupt", "message": "Interrupted."}
    if isinstance(error, _CallbackError):
        return {"kind": "callback", "message": "An R function failed."}
    kind = next((kind for base, kind in _ERROR_KINDS.items() if isinstance(error, base)), "internal")
    message = str(error.args[0]) if kind == "key" else str(error)
    return {"kind": kind, "message": for_r(message) if kind != "internal" else repr(error)}


def _is_interrupt(error: BaseException) -> bool:
    """reticulate 1.28 handles Ctrl-C by calling R, and raises a RuntimeError if R notices it just then."""
    modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__))
    return isinstance(error, KeyboardInterrupt) or "rpytools.signals" in modules


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    match value["type"]:
        case "table":
            table = require_table(r_columns.table(value["columns"], is_series=bool(value.get("is_series"))))
            if value.get("matrix") is not None:
                column = table.at(0)
                return raw_matrix(_matrix(**value["matrix"]), "", str(column.name), column.values - 1)
            if value.get("period") is not None:
                return CountedTime(table, int(value["period"]))
            if value.get("places") is None:
                return table
            return PlacedClusters(table, r_columns.doubles(value["places"]).astype(np.int64))
        case "doubles":
            return r_columns.doubles(value["values"])
        case "collection":
            options = {"size": value["size"]} if value.get("size") is not None else {}
            return _BUILDERS[value["name"]](**options, relative=value["relative"])
        case "calibration":
            return _calibration(bytes(value["file"]))
        case "simulator":
            return functools.partial(_simulate, value["callback"])
        case "test":
            return functools.partial(_test_in_r, value["callback"])
        case "own test":
            options = {key: _decoded(item) for key, item in (value.get("options") or {}).items()}
            return functools.partial(getattr(hsictest, value["name"]), **options)
    raise TypeError(f"Unknown kind of argument: {value['type']!r}.")


def _matrix(kind: str, shape: list[int], values: bytes | None = None) -> PairMatrix:
    entries = np.broadcast_to(0.0, shape) if values is None else r_columns.doubles(values)
    return getattr(hsictest, kind)(entries.reshape(shape, order="F"))


def _encoded(value: Any, time_units: dict[str, str]) -> Any:
    if isinstance(value, hsictest.TestResult):
        return _objects.htest(value, time_units)
    if isinstance(value, pd.DataFrame):
        return _objects.frame(value)
    if isinstance(value, hsictest.NullCalibration):
        with tempfile.TemporaryDirectory() as folder:
            value.save(path := os.path.join(folder, "calibration"))
            with open(path, "rb") as file:
                stored = file.read()
        members = {
            name: getattr(value, name) for name in ("nobs", "correction", "n_resamples", "n_correction")
        }
        attributes = {"class": "hsictest_calibration", "description": repr(value)}
        return Attributed(members | {"seed": float(value.seed), "file": stored}, attributes)
    return value


@functools.lru_cache(maxsize=2)
def _calibration(stored: bytes) -> hsictest.NullCalibration:
    with tempfile.TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "calibration"), "wb") as file:
            file.write(stored)
        return hsictest.NullCalibration.load(path)


def _simulate(callback: Callable[[int, int], Any], nobs: int, rng: np.random.Generator) -> tuple[Any, Any]:
    drawn = callback(nobs, int(rng.integers(2**31 - 1)))
    if drawn is None:
        raise _CallbackError
    sides = []
    for columns in drawn:
        table = r_columns.table(columns)
        values = [table.fetch(k) for k in range(len(columns))]
        is_numeric = bool(columns) and all(sent["kind"] == "number" for sent in columns)
        sides.append(np.column_stack(values) if is_numeric else dict(zip(table.labels, values, strict=True)))
    return sides[0], sides[1]


def _test_in_r(callback: Callable[[], Any], x: Any, y: Any) -> float:
    """R still holds the sample that it has just drawn, so it is not sent back."""
    pvalue = callback()
    if pvalue is None:
        raise _CallbackError
    return float(pvalue)


def _residual_test(
    names: list[str],
    exog: Any,
    endog: Any,
    weights: Any,
    dropped: int,
    factors: Table,
    factor_columns: Any,
    is_series: bool,
    x: Any = None,
    **options: Any,
) -> hsictest.TestResult:
    """`factor_columns` has, for each column of the design, the number of its factor from 1, or 0."""
    settings = read_settings(**options)
    exog = exog.reshape(len(names), -1).T
    of_columns: dict[int, Column] = {}
    for k in range(len(factors.labels)):
        factor, positions = factors.at(k), np.flatnonzero(factor_columns == k + 1).tolist()
        of_columns |= as_factor(str(factor.name), factor.values, exog, positions)
    hints = Hints(times=np.arange(len(endog)) if is_series else None)
    model = LinearModel(names, exog, endog, weights, dropped, hints, of_columns)
    return residual_test(model, None if x is None else regressors_named(x, names, {}), settings)


def _scores(y: Table, **others: Any) -> dict[str, Any]:
    # Python takes digits in y for classes, as scikit-learn makes text of a category. R's factors stay whole,
    # so here such text gets the usual error.
    with collect_warnings():
        for position in range(len(y.labels)):
            read_column(y.at(position))
    return dict(zip(("scores", "pvalues"), hsictest.hsic_scores(y=y, **others), strict=True))


_BUILDERS = {
    name: getattr(hsictest.bandwidths, name) for name in ("diagonal", "grid", "sobolev", "nikolskii", "star")
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(hsictest, name) for name in hsictest.__all__ if name.startswith(("hsic", "calibrate"))},
    "hsic_residual_test": _residual_test,
    "hsic_scores": _scores,
    "merge_rounding": merge_rounding,
    "save_calibration": lambda calibration, path: calibration.save(path),
    "load_calibration": hsictest.NullCalibration.load,
    "optimal": lambda **given: dict(
        zip("xy", map(_objects.width, hsictest.bandwidths.optimal(**given)), strict=True)
    ),
}
