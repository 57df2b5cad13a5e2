import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream

from hsictest import (
    calibrate_null,
    hsic_aggregated_test,
    hsic_indep_test,
    hsic_pairwise,
    hsic_power,
    hsic_screen,
    hsic_single_test,
    simulate,
)
from hsictest._running.executors import sharing
from hsictest._running.progress import Progress

pytestmark = pytest.mark.slow

TABLE = pd.DataFrame(np.random.default_rng(0).normal(0, 3, (150, 40)).round()).assign(
    y=lambda d: d[0] ** 2 + d[1]
)
UNTIED = pd.DataFrame(np.random.default_rng(1).normal(size=(600, 12))).assign(y=lambda d: d[0] + 9 * d[1])
JOBS = {
    "untied screen": lambda **where: hsic_screen(UNTIED[:100], "y", rng=0, **where),
    "default": lambda **where: (
        hsic_indep_test(UNTIED, 2, 3, early_stop=True, rng=0, **where).null_distribution
    ),
    "columns": lambda **where: hsic_indep_test(
        UNTIED, [0, 2], "y", n_resamples=99, rng=0, **where
    ).column_frame(),
    "single": lambda **where: (
        hsic_single_test(TABLE, 0, "y", strata=TABLE[3] > 0, rng=0, **where).null_distribution
    ),
    "two-stage": lambda **where: hsic_aggregated_test(UNTIED[:40], 0, "y", rng=0, **where).summary_frame(),
    "enumerated": lambda **where: hsic_aggregated_test(UNTIED[:6], 0, "y", rng=0, **where).null_distribution,
    "screen": lambda **where: hsic_screen(TABLE, "y", rng=0, **where),
    "pairwise": lambda **where: hsic_pairwise(TABLE, [0, 1, 2, "y"], strata=TABLE[3] > 0, rng=0, **where),
    "power": lambda **where: hsic_power(
        lambda n, rng: simulate.circles(1)(n, rng),
        [20, 60],
        test=partial(hsic_single_test, n_resamples=99),
        n_simulations=20,
        rng=0,
        **where,
    ),
    "simulated null": lambda **where: (
        calibrate_null(
            simulate.ishigami(), 50, n_resamples=500, n_correction=200, rng=0, **where
        ).null_distribution
    ),
    "null of ranks": lambda **where: (
        calibrate_null(None, 300, n_resamples=1500, n_correction=200, rng=0, **where).null_distribution
    ),
}


@contextmanager
def two_workers():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with two_workers() as client:
        yield client


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.mark.parametrize("kind", ["client", "processes", "threads"])
def test_results_are_identical_to_the_local_run(kind, request):
    executor = request.getfixturevalue(kind)
    for job in JOBS.values():
        found = pd.DataFrame(job(executor=executor))
        pd.testing.assert_frame_equal(found, pd.DataFrame(job()), check_exact=True)


def test_a_screen_of_untied_columns_uses_every_worker(client):
    with get_task_stream(client) as stream:
        hsic_screen(UNTIED, "y", n_resamples=4000, rng=0, executor=client)
    workers = [task["worker"] for task in stream.data if str(task["key"]).startswith("_apply")]
    assert min(workers.count(worker) for worker in client.nthreads()) > 1


class Traced:
    """Leaves a line in a file each time that it arrives in a process."""

    def __init__(self, path):
        self.path = path

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.path, "a") as file:
            print(os.getpid(), file=file)


def slow_identity(shared, task):
    time.sleep(0.02)
    return task


@pytest.mark.parametrize("kind", ["client", "processes"])
def test_shared_data_reaches_each_worker_once(kind, request, tmp_path):
    with sharing(request.getfixturevalue(kind), Traced(tmp_path / "arrivals")) as run:
        assert list(run(slow_identity, [(1, k) for k in range(40)], Progress(False))) == list(range(40))
    arrivals = (tmp_path / "arrivals").read_text().split()
    assert 1 <= len(arrivals) == len(set(arrivals)) <= 2


def test_workers_that_cannot_read_the_shared_file_are_sent_the_data(processes, tmp_path):
    with sharing(processes, Traced(tmp_path / "arrivals")) as run:
        _, path, _ = run.args[1]
        Path(path).unlink()
        assert list(run(slow_identity, [(1, k) for k in range(20)], Progress(False))) == list(range(20))
    assert len((tmp_path / "arrivals").read_text().split()) <= 2


def test_a_worker_killed_mid_run_changes_nothing(client):
    pids = client.run(os.getpid)
    killed = []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            busy = [
                worker
                for worker, tasks in client.processing().items()
                if any("apply" in str(task) for task in tasks)
            ]
            if busy:
                os.kill(pids[busy[0]], signal.SIGKILL)
                killed.append(pids[busy[0]])

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    found = JOBS["screen"](executor=client)
    killer.join()
    assert killed
    assert killed[0] not in client.run(os.getpid).values()
    pd.testing.assert_frame_equal(found, JOBS["screen"](), check_exact=True)


def is_first_to_make(path):
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


class Fatal:
    """Ends one worker as it sends this object to another, or as it receives it from one."""

    def __init__(self, folder, moment):
        self.folder = folder
        self.moment = moment
        self.home = os.getpid()

    def __getstate__(self):
        if os.getpid() != self.home:
            self.exit_once("sending")
        return vars(self)

    def __setstate__(self, state):
        vars(self).update(state)
        if not is_first_to_make(self.folder / "arrived"):
            self.exit_once("receiving")

    def exit_once(self, moment):
        if moment == self.moment and is_first_to_make(self.folder / "exited"):
            os._exit(1)


@pytest.mark.parametrize("moment", ["sending", "receiving"])
def test_a_worker_that_exits_while_the_data_is_copied_changes_nothing(moment, tmp_path):
    # A cluster that has lost a worker may close its replacement, so this test has one of its own.
    with two_workers() as client, sharing(client, Fatal(tmp_path, moment)) as run:
        assert list(run(slow_identity, [(1, k) for k in range(40)], Progress(False))) == list(range(40))
    assert (tmp_path / "exited").exists()


def only_holder(client, handle):
    """Wait until one worker alone has the data. Dask drops spare copies every few seconds."""
    while True:
        holders = client.who_has([handle])[handle.key]
        if len(holders) == 1:
            return holders[0]
        time.sleep(0.1)


def test_losing_the_only_copy_of_the_data_while_tasks_wait_changes_nothing():
    with two_workers() as client, sharing(client, "data") as run:
        pids = client.run(os.getpid)
        holder = only_holder(client, handle=run.args[1])
        found = []
        results = run(slow_identity, [(1, k) for k in range(40)], Progress(False))
        gatherer = threading.Thread(target=found.extend, args=[results], daemon=True)
        os.kill(pids[holder], signal.SIGSTOP)
        gatherer.start()
        time.sleep(0.5)
        os.kill(pids[holder], signal.SIGKILL)
        gatherer.join(90)
        assert found == list(range(40))


def test_something_else_is_refused():
    with pytest.raises(TypeError, match="Dask Client or a concurrent"):
        JOBS["screen"](executor="dask")
