"""The arguments that R sends, as Python's objects. Each that is no builtin is a dict with a ``type``."""

from functools import partial
from typing import Any

import numpy as np

import hsictest
from hsictest._readers.arguments import PlacedClusters
from hsictest._readers.matrices import PairMatrix, raw_matrix
from hsictest._readers.timed import CountedTime
from hsictest._readers.weights import PartOfSurvey
from hsictest._tables.r import columns
from hsictest._tables.table import require_table
from hsictest.bridge import _calibrations, _callbacks

_COLLECTIONS: dict[str, Any] = {
    "diagonal": hsictest.bandwidths.diagonal,
    "grid": hsictest.bandwidths.grid,
    "sobolev": hsictest.bandwidths.sobolev,
    "nikolskii": hsictest.bandwidths.nikolskii,
    "star": hsictest.bandwidths.star,
}


def decode(value: Any) -> Any:
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    match value["type"]:
        case "table":
            return _table(value)
        case "survey":
            parts = (decode(value.get(name)) for name in ("weights", "psu", "strata", "units"))
            return PartOfSurvey(*parts)
        case "doubles":
            return columns.doubles(value["values"])
        case "collection":
            return _collection(value)
        case "calibration":
            return _calibrations.decode(bytes(value["file"]))
        case "simulator":
            return partial(_callbacks.simulate, value["callback"])
        case "test":
            return partial(_callbacks.run_test, value["callback"])
        case "own test":
            return _own_test(value)
    raise TypeError(f"Unknown kind of argument: {value['type']!r}.")


def time_units(arguments: dict[str, Any]) -> dict[str, str]:
    """Return the unit of each tested column that was a difftime."""
    units: dict[str, str] = {}
    for side in (arguments.get("x"), arguments.get("y")):
        if isinstance(side, dict):
            units |= {column["name"]: column["unit"] for column in side["columns"] if "unit" in column}
    return units


def _table(sent: dict[str, Any]) -> Any:
    table = require_table(columns.table(sent["columns"], is_series=bool(sent.get("is_series"))))
    if sent.get("matrix") is not None:
        # The one column holds the numbers, from 1, of the matrix's rows that were kept.
        rows = table.at(0)
        return raw_matrix(_matrix(**sent["matrix"]), "", str(rows.name), rows.values - 1)
    if sent.get("period") is not None:
        return CountedTime(table, int(sent["period"]))
    if sent.get("places") is not None:
        return PlacedClusters(table, columns.doubles(sent["places"]).astype(np.int64))
    return table


def _matrix(kind: str, shape: list[int], values: bytes | None = None) -> PairMatrix:
    """R leaves out the values of a matrix that is too large, which is then refused by its shape."""
    entries = np.broadcast_to(0.0, shape) if values is None else columns.doubles(values)
    return getattr(hsictest, kind)(entries.reshape(shape, order="F"))


def _collection(sent: dict[str, Any]) -> Any:
    options = {"relative": sent["relative"]}
    if sent.get("size") is not None:
        options["size"] = sent["size"]
    return _COLLECTIONS[sent["name"]](**options)


def _own_test(sent: dict[str, Any]) -> Any:
    """A test of this package runs without going back to R."""
    options = sent.get("options") or {}
    decoded = {key: decode(value) for key, value in options.items()}
    return partial(getattr(hsictest, sent["name"]), **decoded)
