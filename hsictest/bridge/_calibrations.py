"""R holds a calibration as the bytes of its file, so that ``saveRDS`` can store it."""

import functools
import tempfile
from pathlib import Path

from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest.bridge._serial import Attributed


def encode(calibration: NullCalibration) -> Attributed:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calibration")
        calibration.save(path)
        stored = path.read_bytes()
    members = {
        "nobs": calibration.nobs,
        "correction": calibration.correction,
        "n_resamples": calibration.n_resamples,
        "n_correction": calibration.n_correction,
        "seed": float(calibration.seed),
        "file": stored,
    }
    return Attributed(members, {"class": "hsictest_calibration", "description": repr(calibration)})


@functools.lru_cache(maxsize=2)
def decode(stored: bytes) -> NullCalibration:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calibration")
        path.write_bytes(stored)
        return NullCalibration.load(path)
