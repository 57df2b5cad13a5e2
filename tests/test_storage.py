import json
import os
from pathlib import Path

import numpy as np
import pytest

from hsictest import NullCalibration, calibrate_null, hsic_theoretical_test, simulate

#: Every release must open this file. Never write it again.
VERSION_1 = Path(__file__).parent / "fixtures" / "calibration-v1.npz"
X = np.linspace(-1.5, 1.5, 20)


def rewritten(path, **changes):
    """Write a copy of the file with some arrays, or some entries of its header, changed."""
    with np.load(VERSION_1) as stored:
        arrays = dict(stored)
    header = json.loads(arrays["header"].tobytes()) | changes.pop("header", {})
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(path, **(arrays | changes))
    return path


def test_a_version_1_file_opens_whole():
    calibration = NullCalibration.load(VERSION_1)
    assert (calibration.nobs, calibration.correction, calibration.seed) == (20, "two-stage", 1)
    assert (calibration.n_resamples, calibration.n_correction) == (199, 99)
    with np.load(VERSION_1, allow_pickle=False) as stored:
        np.testing.assert_array_equal(calibration.null_distribution, stored["resamples"])
    result = hsic_theoretical_test(X, 0.5 * X + np.sin(40 * X), null=calibration)
    frame = result.summary_frame()
    assert frame[["bandwidth_x", "bandwidth_y", "weight"]].values.tolist() == [
        [1, 1, 0.5],
        [0.5, 2, 0.25],
        ["spread", 1, 0.25],
    ]
    reached = (calibration.null_distribution >= frame["statistic"].to_numpy()).sum(axis=0)
    np.testing.assert_allclose(frame["pvalue"], (1 + reached) / 200)
    assert result.pvalue == pytest.approx(0.04)
    with pytest.warns(UserWarning, match="does not follow the margin"):
        hsic_theoretical_test(X + 5, X, null=calibration)


@pytest.mark.parametrize(
    ("null", "collection"), [(None, "star"), (simulate.bivariate(simulate.gaussian()), "nikolskii")]
)
def test_a_saved_calibration_gives_the_same_result(null, collection, tmp_path):
    calibration = calibrate_null(
        null, 30, bandwidths=collection, correction="pooled", n_resamples=99, n_correction=50, rng=2**80
    )
    calibration.save(tmp_path / "any name")
    loaded = NullCalibration.load(tmp_path / "any name")
    assert os.listdir(tmp_path) == ["any name"]
    simulator = null or simulate.gaussian()
    x, y = simulator(30, 0)
    expected = hsic_theoretical_test(x, y, null=calibration)
    assert hsic_theoretical_test(x, y, null=loaded).to_dict() == expected.to_dict()


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(file, **arrays):
        file.write(b"half")
        raise OSError("disk full")

    (tmp_path / "c").write_bytes(b"old")
    monkeypatch.setattr(np, "savez", fail)
    with pytest.raises(OSError, match="disk full"):
        NullCalibration.load(VERSION_1).save(tmp_path / "c")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"c": b"old"}


def test_truncated_or_corrupted_files(tmp_path):
    whole = VERSION_1.read_bytes()
    truncated = [whole[:size] for size in range(2, len(whole), 997)]
    flipped = bytearray(whole)
    flipped[-1500] ^= 1
    for content in [*truncated, flipped]:
        (tmp_path / "c").write_bytes(content)
        with pytest.raises(ValueError, match="truncated or damaged"):
            NullCalibration.load(tmp_path / "c")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"header": {"version": 2}}, "format 2, which is newer.*Upgrade"),
        ({"header": {"format": "other"}}, "not a calibration file"),
        ({"header": {"nobs": "many"}}, "damaged"),
        ({"resamples": np.zeros((5, 2))}, "damaged"),
        ({"resamples": np.array([print], dtype=object)}, "damaged"),
    ],
)
def test_newer_and_inconsistent_files(changes, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        NullCalibration.load(rewritten(tmp_path / "c.npz", **changes))


def test_foreign_files(tmp_path):
    np.savez(tmp_path / "arrays.npz", a=X)
    (tmp_path / "table.csv").write_text("a,b\n1,2\n")
    (tmp_path / "empty").touch()
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="not a calibration file"):
            NullCalibration.load(path)
