"""The one compile policy for every numba function."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# numba checks only a function's own file for changes, though the functions it calls are compiled into it.
# So each cached function's name carries a checksum of all the engines' files.
_SOURCE_FILES = sorted(Path(__file__).parents[1].rglob("*.py"))
_CHECKSUM = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCE_FILES))

#: Wraps a constant passed between compiled functions; numba would compile the callee again for a literal.
non_literal: Any = np.int64


def jit(function: Function) -> Function:
    """Compile on first use, serial and without the GIL: numba's own threads do not survive a fork."""
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    # Nothing compiled allocates, so reference counting, an atomic step for each array passed, is left out.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Compile into each compiled function that calls it, for a step too short to repay a call."""
    return cast(Function, numba.njit(inline="always")(function))
