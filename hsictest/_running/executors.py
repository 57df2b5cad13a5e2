"""Hand tasks to a Dask client or a `concurrent.futures.Executor`, sending shared data to each worker once."""

import itertools
import os
import pickle
import re
import tempfile
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from hsictest._running.progress import Progress

#: Takes the shared data and one task.
TaskFunction = Callable[[Any, Any], Any]
#: Each task after its size, in the units of the progress bar.
Tasks = Sequence[tuple[int, Any]]
#: Runs ``function(shared, task)`` for each task, and yields the results in order.
Runner = Callable[[TaskFunction, Tasks, Progress], Generator[Any, None, None]]

_POLL_SECONDS = 0.1
#: In a worker: the shared data of the latest runs.
_received: dict[str, Any] = {}
_RUNS_KEPT = 2


class _OutOfReachError(Exception):
    """The worker is on another machine, and cannot read the shared data's file."""


@contextmanager
def sharing(executor: Any, shared: Any) -> Iterator[Runner]:
    """Make `shared` available to the executor's workers, and give a function that runs tasks on them."""
    if _is_dask_client(executor):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Unlike scattered data, a task's result can be made again if every worker holding it dies.
            handle = executor.submit(pickle.loads, _pickled(shared), pure=False)
        yield partial(_run_on_dask, executor, handle)
    elif isinstance(executor, ThreadPoolExecutor):
        yield partial(_run_on_executor, executor, (_apply, shared), None)
    elif isinstance(executor, Executor):
        # An Executor cannot address its workers, so each one fetches the data when it first needs it.
        payload = _pickled(shared)
        with tempfile.TemporaryDirectory(prefix="hsictest-") as folder:
            path = os.path.join(folder, uuid.uuid4().hex)
            with open(path, "wb") as file:
                file.write(payload)
            call = (_fetch_and_apply, path, None)
            call_with_data = (_fetch_and_apply, path, payload)
            yield partial(_run_on_executor, executor, call, call_with_data)
    else:
        raise TypeError(
            f"executor must be a Dask Client or a concurrent.futures.Executor, not {type(executor).__name__}."
        )


def _placements(client: Any) -> Iterator[dict[str, Any]]:
    """Before 2024.6.1, Dask hangs if queued tasks lose their data. Tasks that name a worker never queue."""
    import distributed

    version = tuple(int(part) for part in re.findall(r"\d+", distributed.__version__))
    workers = client.nthreads() if version < (2024, 6, 1) else []
    if not workers:
        return itertools.repeat({})
    return itertools.cycle([{"workers": [worker], "allow_other_workers": True} for worker in workers])


def _run_on_dask(
    client: Any,
    handle: Any,
    function: TaskFunction,
    tasks: Tasks,
    progress: Progress,
) -> Generator[Any, None, None]:
    futures = [
        client.submit(_apply, handle, function, _Opaque(task), pure=False, **placement)
        for (_, task), placement in zip(tasks, _placements(client), strict=False)
    ]
    try:
        for (size, _), future in zip(tasks, futures, strict=True):
            result = future.result()
            future.release()
            progress.advance(size)
            yield result
    finally:
        client.cancel(futures)


def _run_on_executor(
    executor: Any,
    call: tuple[Any, ...],
    call_with_data: tuple[Any, ...] | None,
    function: TaskFunction,
    tasks: Tasks,
    progress: Progress,
) -> Generator[Any, None, None]:
    """A call is what the worker runs, followed by its first arguments."""

    def submit(chosen_call: tuple[Any, ...], k: int) -> Future[Any]:
        _, task = tasks[k]
        return executor.submit(*chosen_call, function, _Opaque(task))

    futures = [submit(call, k) for k in range(len(tasks))]
    try:
        for k, (size, _) in enumerate(tasks):
            while not wait([futures[k]], timeout=_POLL_SECONDS).done:
                progress.refresh()
            if call_with_data and _missed_the_data(futures[k]):
                # One task carries the data. Others that missed try again without, now that a worker has it.
                futures[k] = submit(call_with_data, k)
                futures[k].result()
                for later in range(k + 1, len(tasks)):
                    if _missed_the_data(futures[later]):
                        futures[later] = submit(call, later)
            progress.advance(size)
            yield futures[k].result()
    finally:
        for future in futures:
            future.cancel()


def _missed_the_data(future: Future[Any]) -> bool:
    return future.done() and isinstance(future.exception(), _OutOfReachError)


class _Opaque:
    """Keeps Dask from searching a task's lists and tuples for keys of its own."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _apply(shared: Any, function: TaskFunction, task: _Opaque) -> Any:
    return function(shared, task.value)


def _fetch_and_apply(path: str, payload: bytes | None, function: TaskFunction, task: _Opaque) -> Any:
    shared = _received.get(path)
    if shared is None:
        shared = pickle.loads(_read(path) if payload is None else payload)
        _received[path] = shared
        for old in list(_received)[:-_RUNS_KEPT]:
            _received.pop(old, None)
    return _apply(shared, function, task)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        raise _OutOfReachError from None


def _pickled(shared: Any) -> bytes:
    try:
        from cloudpickle import dumps
    except ImportError:
        dumps = pickle.dumps
    try:
        return bytes(dumps(shared))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            f"A function could not be sent to the executor's workers ({error}). "
            "Define it at the top level of a module, or install cloudpickle."
        ) from error


def _is_dask_client(executor: Any) -> bool:
    return any(
        kind.__module__ == "distributed.client" and kind.__name__ == "Client"
        for kind in type(executor).__mro__
    )
