import json

import numpy as np
import pytest

from tests.released import calls
from tests.released.calls import CALLS, RECORD, outcome

RECORDED = json.loads(RECORD.read_text())


def assert_close(found, recorded, scale):
    """The last digits of a statistic can differ between processors."""
    if isinstance(recorded, list):
        assert len(found) == len(recorded)
        for pair in zip(found, recorded, strict=True):
            assert_close(*pair, scale)
    elif isinstance(recorded, dict):
        assert_close([found[key] for key in recorded], list(recorded.values()), scale)
    else:
        assert found == (
            pytest.approx(recorded, rel=scale, abs=1e-9) if isinstance(recorded, float) else recorded
        )


def disturbed(table):
    """Stands in for another processor, whose sums round in another way."""
    continuous = ["a", "b", "c", "y", "tails", "strong", "gappy"]
    last_bits = np.random.default_rng(0).integers(-4, 5, (len(table), len(continuous)))
    table[continuous] *= 1 + last_bits * np.finfo(float).eps
    return table


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("last_bits", ["as recorded", pytest.param("disturbed", marks=pytest.mark.slow)])
def test_a_seed_gives_the_recorded_result(name, last_bits, monkeypatch):
    if last_bits == "disturbed":
        table = calls.table
        monkeypatch.setattr(calls, "table", lambda nobs: disturbed(table(nobs)))
    found = json.loads(json.dumps(outcome(name)))
    for key, recorded in RECORDED[name].items():
        is_resampled = key in ("pairs.critical_value", "pairs.corrected_level", "null sd")
        assert_close(found[key], recorded, 1e-3 if is_resampled else 1e-6)
