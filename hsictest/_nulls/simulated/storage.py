"""The calibration file: a NumPy ``.npz`` archive of a JSON header and two float tables, with no pickle."""

import json
import os
import uuid
import zipfile
import zlib
from typing import Any

import numpy as np

from hsictest._language import in_language
from hsictest._typing import Array

FORMAT = "hsictest.NullCalibration"
VERSION = 1
# How every zip archive starts.
_SIGNATURE = b"PK"
# What reading a damaged archive can raise.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, OSError, RuntimeError)

Path = str | os.PathLike[str]


def write(path: Path, header: dict[str, Any], resamples: Array, correction: Array) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **header}, allow_nan=False)
    target = os.path.realpath(os.path.expanduser(path))
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise FileNotFoundError(f"Cannot save to {os.fspath(path)!r}: its folder does not exist.")
    temporary = os.path.join(folder, f".hsictest-{uuid.uuid4().hex}.tmp")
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
        if file.read(len(_SIGNATURE)) != _SIGNATURE:
            raise _foreign(path)
        try:
            with zipfile.ZipFile(file) as archive:
                header = _header(archive)
                if header.get("format") == FORMAT and header.get("version") == VERSION:
                    return header, _array(archive, "resamples"), _array(archive, "correction")
        except _DAMAGE as error:
            raise damaged(path) from error
    if header.get("format") != FORMAT:
        raise _foreign(path)
    raise ValueError(
        f"{os.fspath(path)!r} is in calibration format {header.get('version')}, which is newer than this "
        f"hsictest reads ({VERSION}). Upgrade hsictest."
    )


def damaged(path: Path) -> ValueError:
    return ValueError(
        f"{os.fspath(path)!r} is truncated or damaged. Copy it again, or make a new calibration."
    )


def _foreign(path: Path) -> ValueError:
    save = in_language(python="save it", r="save_calibration")
    return ValueError(
        f"{os.fspath(path)!r} is not a calibration file. Make one with calibrate_null and {save}."
    )


def _header(archive: zipfile.ZipFile) -> dict[str, Any]:
    if "header.npy" not in archive.namelist():
        return {}
    try:
        header = json.loads(_array(archive, "header").tobytes())
    except ValueError:
        return {}
    return header if isinstance(header, dict) else {}


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as entry:
        array = np.lib.format.read_array(entry, allow_pickle=False)
        entry.read()  # The checksum is tested at the end of the entry.
    return array
