"""A progress bar that appears only once a run has proved to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from hsictest._running.checkpoint import current_listener, listening

DELAY_SECONDS = 2.0
#: Set by a host, such as R, whose console is interactive although standard error is not a terminal.
interactive_host: ContextVar[bool] = ContextVar("interactive_host", default=False)


class Progress:
    """Used on the calling thread only. If `show` is None, a bar appears on a console after a delay."""

    def __init__(self, show: bool | None, unit: str = "resamples") -> None:
        self.enabled = _is_interactive() if show is None else show
        self.show_from = time.monotonic() + (DELAY_SECONDS if show is None else 0.0)
        self.unit = unit
        self.total = 0
        self.finished = 0
        self.started = time.time()
        self.bar: Any = None
        # A test that is one job of a larger run must still report to that run, and be cancelled with it.
        self.outer = current_listener()

    def expect(self, total: int) -> None:
        """Start counting. The estimate of time left rests on the rate from here on, set-up left out."""
        self.close()
        self.total = total
        self.finished = 0
        self.started = time.time()

    def advance(self, count: int) -> None:
        self.finished += count
        self.refresh()

    def refresh(self, under_way: float = 0.0) -> None:
        """Report and redraw. `under_way` is the work done so far on jobs that have not finished."""
        done = self.finished + under_way
        self.outer(done / self.total if self.total else 0.0)
        if not self.enabled or time.monotonic() < self.show_from:
            return
        if self.bar is None:
            self.bar = self._open()
        position = min(self.total, done)
        self.bar.update(max(0.0, position - self.bar.n))

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
            self.bar = None

    def _open(self) -> Any:
        from tqdm import tqdm

        class Bar(tqdm):
            # tqdm's monitor thread might print, which R's console allows only from its own thread.
            monitor_interval = 0

        if self.total:
            bar_format = "{l_bar}{bar}| {n:.0f}/{total} {unit} [{elapsed}<{remaining}]"
        else:
            bar_format = "{desc}: preparing [{elapsed}]"
        bar = Bar(
            total=self.total or None,
            desc="hsictest",
            unit=self.unit,
            leave=False,
            smoothing=0,
            miniters=0,
            bar_format=bar_format,
        )
        bar.start_t = self.started
        return bar


@contextmanager
def showing(show: bool | None, unit: str = "resamples") -> Iterator[Progress]:
    progress = Progress(show, unit)
    try:
        with listening(lambda _: progress.refresh()):
            yield progress
    finally:
        progress.close()


def _is_interactive() -> bool:
    is_terminal = getattr(sys.stderr, "isatty", lambda: False)
    return interactive_host.get() or "ipykernel" in sys.modules or bool(is_terminal())
