"""A statistic's values on a null's draws, in batches on several threads or on an executor."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from hsictest._inference.settings import Settings
from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream
from hsictest._running.executors import Runner, sharing
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

# A batch should dwarf the cost of handing it to a thread, yet leave Ctrl-C and early stopping prompt.
_SHORTEST_BATCH_SECONDS, _LONGEST_BATCH_SECONDS = 0.002, 0.05
# So that a batch of draws stays in the cache.
_MOST_NUMBERS = 2**20
# For an executor: enough tasks to keep many workers busy, and few enough to cost its scheduler little.
_FEWEST_TASKS, _MOST_TASKS = 16, 200


@dataclass
class _Work:
    """All that a thread or a worker needs."""

    statistic: Statistic
    null: Null
    seed: int
    enumerates: bool

    def values(self, stream: Stream, first: int, count: int, batch: int) -> Array:
        starts = range(first, first + count, batch)
        parts = [self.statistic(self._draw(stream, at, min(batch, first + count - at))) for at in starts]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _draw(self, stream: Stream, first: int, count: int) -> Array:
        if self.enumerates and stream == Stream.RESAMPLES:
            return self._others[first : first + count]
        return self.null.draw(self.seed, stream, first, count)

    @cached_property
    def _others(self) -> Array:
        return self.null.all_others()


class Resampler:
    def __init__(self, statistic: Statistic, null: Null, settings: Settings, progress: Progress) -> None:
        self.statistic, self.null, self.settings, self.progress = statistic, null, settings, progress
        #: Whether the stream of resamples is every draw but the observed one, in place of random ones.
        self.enumerates = null.count <= settings.n_resamples
        self.n_resamples = null.draws_used(settings.n_resamples)
        self.threads = min(settings.threads, statistic.most_threads)
        self.work = _Work(statistic, null, settings.seed, self.enumerates)
        self.runner: Runner | None = None

    def batches(self, stream: Stream, count: int) -> Generator[Array, None, None]:
        size = batch = self._batch_size(count)
        if self.runner is not None:
            size = max(min(batch, -(-count // _FEWEST_TASKS)), -(-count // _MOST_TASKS), 1)
        stretches = ((stream, first, min(size, count - first), batch) for first in range(0, count, size))
        if self.runner is not None:
            return self.runner(_values, [(each[2], each) for each in stretches], self.progress)
        jobs = ((each[2], partial(self.work.values, *each)) for each in stretches)
        return in_order(jobs, self.threads if count > size else 1, self.progress)

    def table(self, stream: Stream, count: int) -> Array:
        if self.null.is_stored:
            return self.statistic(self.null.draw(self.settings.seed, stream, 0, count))
        out, filled = np.empty((count, len(self.statistic.weights))), 0
        with closing(self.batches(stream, count)) as batches:
            for batch in batches:
                out[filled : filled + len(batch)] = batch
                filled += len(batch)
        return out

    def _batch_size(self, count: int) -> int:
        seconds = self.statistic.seconds
        # Four batches a thread even out the threads' finishing times.
        wanted = min(
            max(count * seconds / (4 * self.threads), _SHORTEST_BATCH_SECONDS), _LONGEST_BATCH_SECONDS
        )
        size = min(int(wanted / seconds), _MOST_NUMBERS // self.null.numbers_per_draw)
        return max(1, size, min(self.statistic.preferred_batch, -(-count // self.threads)))


@contextmanager
def resampling(
    statistic: Statistic, null: Null, settings: Settings, progress: Progress
) -> Iterator[Resampler]:
    resampler = Resampler(statistic, null, settings, progress)
    with nullcontext() if settings.executor is None else sharing(settings.executor, resampler.work) as runner:
        resampler.runner = runner
        yield resampler


def _values(work: _Work, stretch: tuple[Stream, int, int, int]) -> Array:
    return work.values(*stretch)
