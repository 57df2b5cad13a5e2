"""Hand tasks to a Dask client or a `concurrent.futures.Executor`, sending shared data to each worker once."""

import itertools
import os
import pickle
import re
import tempfile
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from hsictest._running.progress import Progress

#: Runs ``function(shared, task)`` for each task, given with its size, and yields the results in order.
Runner = Callable[
    [Callable[[Any, Any], Any], Sequence[tuple[int, Any]], Progress], Generator[Any, None, None]
]

_POLL_SECONDS = 0.1
#: In a worker: the shared data of the latest runs.
_received: dict[str, Any] = {}
_RUNS_KEPT = 2


class _OutOfReachError(Exception):
    """The worker is on another machine, and cannot read the shared data's file."""


@contextmanager
def sharing(executor: Any, shared: Any) -> Iterator[Runner]:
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
            yield partial(
                _run_on_executor, executor, (_fetch_and_apply, path, None), (_fetch_and_apply, path, payload)
            )
    else:
        raise TypeError(
            f"executor must be a Dask Client or a concurrent.futures.Executor, not {type(executor).__name__}."
        )


def _placements(client: Any) -> Iterator[dict[str, Any]]:
    """Before 2024.6.1, Dask hangs if queued tasks lose their data. Tasks that name a worker never queue."""
    import distributed

    is_mended = tuple(map(int, re.findall(r"\d+", distributed.__version__))) >= (2024, 6, 1)
    workers = [] if is_mended else client.nthreads()
    return itertools.cycle([{"workers": [each], "allow_other_workers": True} for each in workers] or [{}])


def _run_on_dask(
    client: Any,
    handle: Any,
    function: Callable[[Any, Any], Any],
    tasks: Sequence[tuple[int, Any]],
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
    executor: Any, call: tuple[Any, ...], call_with_data: tuple[Any, ...] | None,
    function: Callable[[Any, Any], Any], tasks: Sequence[tuple[int, Any]], progress: Progress,
) -> Generator[Any, None, None]:  # fmt: skip
    futures = [executor.submit(*call, function, _Opaque(task)) for _, task in tasks]
    try:
        for k, (size, task) in enumerate(tasks):
            while not wait([futures[k]], timeout=_POLL_SECONDS).done:
                progress.refresh()
            if call_with_data and isinstance(futures[k].exception(), _OutOfReachError):
                # One task carries the data. Others that missed try again without, now that a worker has it.
                futures[k] = executor.submit(*call_with_data, function, _Opaque(task))
                futures[k].result()
                for later in range(k + 1, len(tasks)):
                    if futures[later].done() and isinstance(futures[later].exception(), _OutOfReachError):
                        futures[later] = executor.submit(*call, function, _Opaque(tasks[later][1]))
            progress.advance(size)
            yield futures[k].result()
    finally:
        for future in futures:
            future.cancel()


class _Opaque:
    """Keeps Dask from searching a task's lists and tuples for keys of its own."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _apply(shared: Any, function: Callable[[Any, Any], Any], task: _Opaque) -> Any:
    return function(shared, task.value)


def _fetch_and_apply(
    path: str, payload: bytes | None, function: Callable[[Any, Any], Any], task: _Opaque
) -> Any:
    shared = _received.get(path)
    if shared is None:
        if payload is None:
            try:
                with open(path, "rb") as file:
                    payload = file.read()
            except OSError:
                raise _OutOfReachError from None
        shared = _received[path] = pickle.loads(payload)
        for old in list(_received)[:-_RUNS_KEPT]:
            _received.pop(old, None)
    return _apply(shared, function, task)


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
