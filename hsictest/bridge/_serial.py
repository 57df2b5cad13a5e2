"""Write values in R's own serialization format, version 2, for ``unserialize`` to read.

That spares both reticulate and rpy2 any conversion, where they corrupt missing values and large integers.
The format is in the "R Internals" manual. Only data is ever written: no calls, closures or promises.
"""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# R's codes for the types of object.
_SYMBOL = 1
_PAIRLIST = 2
_CHARACTERS = 9
_LOGICAL = 10
_INTEGER = 13
_REAL = 14
_STRINGS = 16
_LIST = 19
_RAW = 24
_NULL = 254

# The flags that share a word with the type.
_IS_OBJECT = 1 << 8
_HAS_ATTRIBUTES = 1 << 9
_HAS_TAG = 1 << 10
_UTF8 = 1 << 15

#: The bits of the NaN that R takes for NA.
_NA_REAL = 0x7FF00000000007A2
#: The oldest R that reads this version of the format.
_R_2_3_0 = 0x020300


@dataclass(frozen=True)
class Attributed:
    """A value with R attributes, such as its names or its class."""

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

    raw = rinterface.ByteSexpVector(bytes(data))
    return robjects.ListVector(rinterface.baseenv["unserialize"](raw))


def _write(value: Any, out: bytearray) -> None:
    value, attributes = _split_off_attributes(value)
    if value is None:
        out += struct.pack(">i", _NULL)
        return
    flags = 0
    if attributes:
        flags |= _HAS_ATTRIBUTES
    if "class" in attributes:
        flags |= _IS_OBJECT
    _write_vector(value, flags, out)
    if attributes:
        _write_attributes(attributes, out)


def _split_off_attributes(value: Any) -> tuple[Any, dict[str, Any]]:
    """In R, the keys of a dict and the shape of an array are attributes too."""
    attributes: dict[str, Any] = {}
    if isinstance(value, Attributed):
        attributes = value.attributes
        value = value.value
    if isinstance(value, dict):
        return tuple(value.values()), {"names": list(value)} | attributes
    if isinstance(value, np.ndarray) and value.ndim > 1:
        return value.ravel(order="F"), {"dim": np.array(value.shape)} | attributes
    return value, attributes


def _write_vector(value: Any, flags: int, out: bytearray) -> None:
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


def _write_attributes(attributes: dict[str, Any], out: bytearray) -> None:
    """They form a linked list, which ends in NULL."""
    for name, attribute in attributes.items():
        out += struct.pack(">ii", _PAIRLIST | _HAS_TAG, _SYMBOL)
        _write_characters(name, out)
        _write(attribute, out)
    _write(None, out)


def _write_characters(text: str, out: bytearray) -> None:
    encoded = text.replace("\0", "").encode(errors="replace")
    out += struct.pack(">ii", _CHARACTERS | _UTF8, len(encoded)) + encoded


def _write_numbers(numbers: np.ndarray, flags: int, out: bytearray) -> None:
    if numbers.dtype.kind == "b":
        kind = _LOGICAL
        data = numbers.astype(">i4")
    elif numbers.dtype.kind in "iu" and (np.abs(numbers) < 2**31).all():
        kind = _INTEGER
        data = numbers.astype(">i4")
    else:
        kind = _REAL
        data = numbers.astype(">f8")
        data.view(">u8")[np.isnan(data)] = _NA_REAL
    out += struct.pack(">ii", flags | kind, len(data)) + data.tobytes()
