"""The calibration file: a NumPy ``.npz`` archive of a JSON header and two float tables, with no pickle."""

import json
import os
import uuid
import zipfile
import zlib
from typing import Any

import numpy as np

from hsictest._typing import Array

FORMAT = "hsictest.NullCalibration"
VERSION = 1
_TABLES = ("resamples", "correction")

Path = str | os.PathLike[str]


def write(path: Path, header: dict[str, Any], resamples: Array, correction: Array) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **header}, allow_nan=False)
    target = os.path.realpath(os.path.expanduser(path))
    if not os.path.isdir(os.path.dirname(target)):
        raise FileNotFoundError(f"Cannot save to {os.fspath(path)!r}: its folder does not exist.")
    temporary = os.path.join(os.path.dirname(target), f".hsictest-{uuid.uuid4().hex}.tmp")
    try:
        with open(temporary, "xb") as file:
            np.savez(
                file,
                header=np.frombuffer(text.encode(), dtype=np.uint8),
                resamples=resamples,
                correction=correction,
            )
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)


def read(path: Path) -> tuple[dict[str, Any], Array, Array]:
    with open(os.path.expanduser(path), "rb") as file:
        if file.read(2) != b"PK":
            raise _foreign(path)
        try:
            with zipfile.ZipFile(file) as archive:
                header = _header(archive)
                is_readable = header.get("format") == FORMAT and header.get("version") == VERSION
                tables = [_member(archive, name) for name in _TABLES] if is_readable else []
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            KeyError,
            ValueError,
            OSError,
            RuntimeError,
        ) as error:
            raise damaged(path) from error
    if header.get("format") != FORMAT:
        raise _foreign(path)
    if not is_readable:
        raise ValueError(
            f"{os.fspath(path)!r} is in calibration format {header.get('version')}, which is newer than this "
            f"hsictest reads ({VERSION}). Upgrade hsictest."
        )
    return header, tables[0], tables[1]


def damaged(path: Path) -> ValueError:
    return ValueError(
        f"{os.fspath(path)!r} is truncated or damaged. Copy it again, or make a new calibration."
    )


def _foreign(path: Path) -> ValueError:
    return ValueError(
        f"{os.fspath(path)!r} is not a calibration file. Make one with calibrate_null and save it."
    )


def _header(archive: zipfile.ZipFile) -> dict[str, Any]:
    if "header.npy" not in archive.namelist():
        return {}
    try:
        header = json.loads(_member(archive, "header").tobytes())
    except ValueError:
        return {}
    return header if isinstance(header, dict) else {}


def _member(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # The checksum is tested at the end of the member.
    return array
