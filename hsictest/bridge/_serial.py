"""Write values in R's own serialization format, version 2, for ``unserialize`` to read.

That spares both reticulate and rpy2 any conversion, where they corrupt missing values and large integers.
The format is in the "R Internals" manual. Only data is ever written: no calls, closures or promises.
"""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_SYMBOL, _PAIRLIST, _CHARACTERS, _LOGICAL, _INTEGER, _REAL, _STRINGS, _LIST, _RAW, _NULL = (
    1,
    2,
    9,
    10,
    13,
    14,
    16,
    19,
    24,
    254,
)
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
_NA_REAL = 0x7FF00000000007A2
_R_2_3_0 = 0x020300


@dataclass(frozen=True)
class Attributed:
    value: Any
    attributes: dict[str, Any] = field(default_factory=dict)


def serialize(value: Any) -> bytearray:
    """A dict becomes a named list, a tuple a list, and a list, array or scalar an atomic vector."""
    out = bytearray(b"X\n" + struct.pack(">iii", 2, _R_2_3_0, _R_2_3_0))
    _write(value, out)
    return out


def unserialize(data: bytearray) -> Any:
    """Read it back as an rpy2 list."""
    from rpy2 import rinterface, robjects

    return robjects.ListVector(rinterface.baseenv["unserialize"](rinterface.ByteSexpVector(bytes(data))))


def _write(value: Any, out: bytearray) -> None:
    attributes: dict[str, Any] = {}
    if isinstance(value, Attributed):
        value, attributes = value.value, value.attributes
    if isinstance(value, dict):
        value, attributes = tuple(value.values()), {"names": list(value)} | attributes
    if isinstance(value, np.ndarray) and value.ndim > 1:
        value, attributes = value.ravel(order="F"), {"dim": np.array(value.shape)} | attributes
    if value is None:
        out += struct.pack(">i", _NULL)
        return
    flags = (_HAS_ATTRIBUTES if attributes else 0) | (_IS_OBJECT if "class" in attributes else 0)
    items = value if isinstance(value, tuple | list | bytes | np.ndarray) else [value]
    if isinstance(items, tuple):
        out += struct.pack(">ii", flags | _LIST, len(items))
        for item in items:
            _write(item, out)
    elif isinstance(items, bytes):
        out += struct.pack(">ii", flags | _RAW, len(items)) + items
    elif isinstance(items, list) and all(isinstance(item, str) for item in items):
        out += struct.pack(">ii", flags | _STRINGS, len(items))
        for item in items:
            _write_characters(item, out)
    else:
        _write_numbers(np.asarray(items), flags, out)
    if attributes:
        for name, attribute in attributes.items():
            out += struct.pack(">ii", _PAIRLIST | _HAS_TAG, _SYMBOL)
            _write_characters(name, out)
            _write(attribute, out)
        _write(None, out)


def _write_characters(text: str, out: bytearray) -> None:
    encoded = text.replace("\0", "").encode(errors="replace")
    out += struct.pack(">ii", _CHARACTERS | _UTF8, len(encoded)) + encoded


def _write_numbers(numbers: np.ndarray, flags: int, out: bytearray) -> None:
    is_small_whole = numbers.dtype.kind in "iu" and (np.abs(numbers) < 2**31).all()
    if numbers.dtype.kind == "b" or is_small_whole:
        kind, data = _INTEGER if is_small_whole else _LOGICAL, numbers.astype(">i4")
    else:
        kind, data = _REAL, numbers.astype(">f8")
        data.view(">u8")[np.isnan(data)] = _NA_REAL
    out += struct.pack(">ii", flags | kind, len(data)) + data.tobytes()
