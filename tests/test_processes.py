"""Threads, forks, signals, memory caps and read-only installs, mostly in processes of their own."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import hsictest
from hsictest import hsic_indep_test, hsic_single_test, simulate
from hsictest._running import progress

pytestmark = pytest.mark.slow

PRELUDE = "import sys, numpy as np, hsictest as h\nrng = np.random.default_rng(0)\n"


def python(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + textwrap.dedent(code)],
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def one_test(seed):
    return hsic_indep_test(*simulate.gaussian(0.05)(600, seed), n_resamples=199, rng=seed, n_jobs=2).to_dict()


def test_from_several_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(one_test, range(8))) == list(map(one_test, range(8)))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_under_multiprocessing_after_use_in_the_parent(method):
    expected = list(map(one_test, range(3)))
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(one_test, range(3)).get(120) == expected


def test_heavy_libraries_are_imported_late():
    loaded = python("h.hsic_indep_test(*rng.normal(size=(2, 50))); print(*sys.modules)").split()
    assert not {"statsmodels", "scipy.stats", "matplotlib", "rpy2", "distributed", "tqdm"} & set(loaded)


def test_from_an_install_with_nowhere_to_write_a_cache(tmp_path):
    # Permissions do not bind root, so each cache folder is blocked by a file in its place.
    shutil.copytree(
        Path(hsictest.__file__).parent, tmp_path / "hsictest", ignore=shutil.ignore_patterns("__pycache__")
    )
    caches = [package.with_name("__pycache__") for package in tmp_path.rglob("__init__.py")]
    for blocked in (*caches, tmp_path / "home"):
        blocked.touch()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    output = python(
        "print(h.__file__, h.hsic_single_test(range(30), range(30)).pvalue)", cwd=tmp_path, env=environment
    )
    assert output.split() == [str(tmp_path / "hsictest" / "__init__.py"), "0.001"]
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_under_a_memory_cap_large_jobs_run_and_oversized_ones_are_refused():
    output = python("""
        import resource
        h.hsic_indep_test(*rng.normal(size=(2, 3000)), n_resamples=19, n_jobs=1)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 700 * 2**20,) * 2)
        small, wide = rng.normal(size=(2, 5000, 4)), rng.normal(size=(2, 300_000, 3))
        for job in (
            lambda: h.hsic_indep_test(*small, n_resamples=10**9),
            lambda: h.calibrate_null(None, 50, n_resamples=10**9),
            lambda: h.hsic_aggregated_test(*small, bandwidths="nikolskii"),
            lambda: h.bandwidths.grid(10**6),
            lambda: h.hsic_aggregated_test(*wide),
            lambda: h.hsic_single_test(*wide, bandwidth="median"),
        ):
            try:
                job()
            except ValueError as error:
                print(error)
        print(h.hsic_single_test(*rng.normal(size=(2, 12_000, 5)), n_resamples=19, n_jobs=1).nobs)
        print(h.hsic_indep_test(*rng.normal(size=(2, 500_000)), n_resamples=19, n_jobs=1).nobs)
    """).splitlines()
    assert output[6:] == ["12000", "500000"]
    advices = ["Use at most"] * 2 + ["Use a smaller one"] * 2 + ["Use hsic_indep_test"] * 2
    for line, advice in zip(output[:6], advices, strict=True):
        assert "the limit" in line
        assert advice in line


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_ends_a_run_that_would_take_hours(n_jobs):
    code = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            x, y = rng.normal(size=(2, 6000, 5))
            h.hsic_single_test(x, y, n_resamples=10**6, n_jobs={n_jobs}, progress=True)
        except KeyboardInterrupt:
            print("interrupted", threading.active_count())
    """
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        shown = b""
        while b"1000000 resamples" not in shown and process.poll() is None:
            shown += process.stderr.read1()
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        try:
            assert process.communicate(timeout=60)[0].split() == [b"interrupted", b"1"]
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("show", "terminal", "delay", "shown"),
    [
        (None, True, 0, True),
        (None, True, 60, False),
        (None, False, 0, False),
        (True, False, 60, True),
        (False, True, 0, False),
    ],
)
def test_when_the_bar_appears(show, terminal, delay, shown, monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    hsic_single_test(range(50), range(50), progress=show)
    assert ("/999 resamples" in capsys.readouterr().err) == shown
