"""Read the parts of an R object without calling on its own package, which may not be loaded."""

from typing import Any

import numpy as np
from rpy2 import rinterface

from hsictest._tables.r.columns import doubles
from hsictest._typing import Array

base = rinterface.baseenv


def attribute(value: Any, name: str) -> Any:
    """Return None where there is none."""
    found = base["attr"](value, name, exact=True)
    return None if found is rinterface.NULL else found


def classes_of(value: Any) -> list[str]:
    return list(attribute(value, "class") or ())


def numbers(value: Any, **options: str) -> Array:
    in_r = base["as.double"](value, **options)
    return doubles(np.array(in_r.memoryview(), dtype="<f8").tobytes())


def texts(value: Any) -> list[str | None]:
    return [None if text is rinterface.NA_Character else text for text in base["as.character"](value)]


def stored(value: Any) -> Array:
    """Return the numbers or the text behind the class."""
    bare = base["unclass"](value)
    if base["is.character"](bare)[0]:
        return np.array(texts(bare), dtype=object)
    return numbers(bare)


def time_zone(value: Any) -> str | None:
    """Return the object's own zone, or else that of R's session."""
    zones = attribute(value, "tzone")
    own = texts(zones)[0] if zones else None
    return own or base["Sys.getenv"]("TZ")[0] or _system_zone()


def _system_zone() -> str | None:
    # On Linux, Sys.timezone() first asks systemd, which complains on the console wherever it is not running.
    link = texts(base["Sys.readlink"]("/etc/localtime"))[0] or ""
    if "/zoneinfo/" in link:
        return link.rpartition("/zoneinfo/")[2]
    return texts(base["Sys.timezone"]())[0]
