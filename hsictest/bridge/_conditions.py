"""Errors and warnings as a ``kind`` and a ``message``. R makes a condition's class of the kind."""

import traceback
import warnings

import hsictest
from hsictest.bridge._callbacks import CallbackError

_ERROR_KINDS = {
    KeyError: "key",
    TypeError: "type",
    ValueError: "value",
    OSError: "file",
    MemoryError: "memory",
}
WARNING_KINDS: dict[type[Warning], str] = {
    hsictest.ConstantInputWarning: "constant_input",
    hsictest.InexactLevelWarning: "inexact_level",
    hsictest.SerialDependenceWarning: "serial_dependence",
    hsictest.SuspectInputWarning: "suspect_input",
    hsictest.UnreachableAlphaWarning: "unreachable_alpha",
}


def of_warning(caught: warnings.WarningMessage) -> dict[str, str | None]:
    return {"kind": WARNING_KINDS.get(caught.category), "message": str(caught.message)}


def of_error(error: BaseException) -> dict[str, str]:
    if _is_interrupt(error):
        return {"kind": "interrupt", "message": "Interrupted."}
    if isinstance(error, CallbackError):
        return {"kind": "callback", "message": "An R function failed."}
    for base, kind in _ERROR_KINDS.items():
        if isinstance(error, base):
            return {"kind": kind, "message": _message(error)}
    return {"kind": "internal", "message": repr(error)}


def _message(error: BaseException) -> str:
    """`str` would put a KeyError's text in quotes, and "[Errno 2]" before an OSError's."""
    if isinstance(error, KeyError):
        return str(error.args[0])
    if isinstance(error, OSError) and error.strerror:
        paths = [repr(path) for path in (error.filename, error.filename2) if path is not None]
        return f"{error.strerror}: {' -> '.join(paths)}" if paths else error.strerror
    return str(error)


def _is_interrupt(error: BaseException) -> bool:
    """reticulate 1.28 handles Ctrl-C by calling R, and raises a RuntimeError if R notices it just then."""
    if isinstance(error, KeyboardInterrupt):
        return True
    modules = [frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)]
    return "rpytools.signals" in modules
