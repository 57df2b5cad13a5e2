"""Keep BLAS to one thread: its own threads would compete with ours, and change the order of its sums."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
# The limit is the whole process's, so the first of several concurrent calls sets it and the last lifts it.
_holders: list[Any] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _lock:
        if _holders:
            _holders.append(_holders[0])
        else:
            _holders.append(_controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            limit = _holders.pop()
            if not _holders:
                limit.restore_original_limits()


@cache
def _controller() -> Any:
    # SciPy has a BLAS of its own, which must be loaded to be found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
