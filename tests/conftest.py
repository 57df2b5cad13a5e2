import gc
import os

import numpy as np
import pytest
from hypothesis import settings

LIBRARY_PATH = os.environ.get("LD_LIBRARY_PATH", "")
os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")
# With so many libraries loaded, frequent garbage collection would take a good part of the time.
gc.set_threshold(50_000)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True, scope="session")
def library_path_without_rs_additions():
    """Importing rpy2 puts the system's libraries first, so child Pythons would load the wrong libpython."""
    os.environ["LD_LIBRARY_PATH"] = LIBRARY_PATH
