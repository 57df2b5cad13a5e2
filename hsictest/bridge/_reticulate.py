"""The entry point of the R package. It takes builtins, bytes and R callbacks, and returns bytes."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hsictest._checks import counts
from hsictest._findings.interval import WITHOUT_INTERVAL
from hsictest._language import Language, speaking
from hsictest._limits import MAX_STORED_ROWS
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._report.result import TestResult
from hsictest._running.progress import interactive_host
from hsictest._tables.r import classes
from hsictest.bridge import _calibrations, _conditions, _doubts, _frames, _objects
from hsictest.bridge._decoding import decode, time_units
from hsictest.bridge._functions import FUNCTIONS
from hsictest.bridge._serial import serialize

#: Changes whenever the R package and this module would no longer understand each other.
PROTOCOL = 10


def rules() -> bytearray:
    """Return an R list of what R must know as it reads its objects, so that it holds no copy."""
    return serialize(
        {
            "deciding_classes": classes.DECIDING_CLASSES,
            "plain_classes": classes.PLAIN_CLASSES,
            "refusals": classes.REFUSALS,
            "without_interval": WITHOUT_INTERVAL,
            "likely_years": classes.LIKELY_YEARS,
            "max_matrix_rows": MAX_STORED_ROWS,
            "max_count_columns": counts.MOST_COLUMNS,
            "max_count_rows": counts.MOST_ROWS,
        }
    )


def call(
    name: str, arguments: dict[str, Any], interactive: bool = False, doubts: Sequence[dict[str, str]] = ()
) -> bytearray:
    """Run one function, and return an R list of its ``value`` or ``error``, and its ``warnings``.

    `doubts` are the warnings that R gave as it read the arguments, each as its ``cause`` and its ``advice``.
    Nothing is raised, because each version of reticulate reports exceptions in its own way.
    """
    reply: dict[str, Any] = {}
    with speaking(Language.R), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        token = interactive_host.set(interactive)
        try:
            reply["value"] = _run(name, arguments, doubts)
        except (KeyboardInterrupt, Exception) as error:
            reply["error"] = _conditions.of_error(error)
        finally:
            interactive_host.reset(token)
        reply["warnings"] = tuple(map(_conditions.of_warning, caught))
    return serialize(reply)


def _run(name: str, arguments: dict[str, Any], doubts: Sequence[dict[str, str]]) -> Any:
    decoded = {key: decode(value) for key, value in arguments.items() if key != "source"}
    value = FUNCTIONS[name](**decoded)
    cautions = [_doubts.as_caution(**doubt) for doubt in doubts]
    if "source" in arguments:
        cautions += _doubts.about_source(**arguments["source"], takes_weights=name == "hsic_indep_test")
    value = _doubts.with_cautions(value, cautions)
    if isinstance(value, TestResult):
        return _objects.htest(value, time_units(arguments))
    if isinstance(value, pd.DataFrame):
        return _frames.from_pandas(value)
    if isinstance(value, NullCalibration):
        return _calibrations.encode(value)
    return value
