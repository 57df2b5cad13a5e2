"""A statistic's values on a null's draws, in batches on several threads or on an executor."""

import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from typing import NamedTuple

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
_SHORTEST_BATCH_SECONDS = 0.002
_LONGEST_BATCH_SECONDS = 0.05
# So many even out the threads' finishing times.
_BATCHES_A_THREAD = 4
# So that a batch of draws stays in the cache.
_MOST_NUMBERS = 2**20
# For an executor: enough tasks to keep many workers busy, and few enough to cost its scheduler little.
_FEWEST_TASKS = 16
_MOST_TASKS = 200


class _Stretch(NamedTuple):
    """The draws of one job for a thread, or of one task for a worker."""

    stream: Stream
    first: int
    size: int
    batch_size: int


@dataclass
class _Work:
    """All that a thread or a worker needs."""

    statistic: Statistic
    null: Null
    seed: int
    enumerates: bool

    def values(self, stretch: _Stretch) -> Array:
        end = stretch.first + stretch.size
        parts = []
        for first in range(stretch.first, end, stretch.batch_size):
            count = min(stretch.batch_size, end - first)
            parts.append(self.statistic(self._draw(stretch.stream, first, count)))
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
        self.statistic = statistic
        self.null = null
        self.settings = settings
        self.progress = progress
        #: Whether the stream of resamples is every draw but the observed one, in place of random ones.
        self.enumerates = null.count <= settings.n_resamples
        self.stops_early = settings.early_stop and not self.enumerates
        self.n_resamples = null.draws_used(settings.n_resamples)
        #: The resamples that this run counts: all, but for a screen's round.
        self.first = 0
        self.n_in_round = self.n_resamples
        if settings.round is not None and not self.enumerates:
            self.first = settings.round.first
            self.n_in_round = settings.round.end - self.first
        self.threads = min(settings.threads, statistic.most_threads)
        self.work = _Work(statistic, null, settings.seed, self.enumerates)
        self.runner: Runner | None = None

    def of_observed(self, batches: Iterable[Array]) -> Array:
        batches = iter(batches)
        first_two = list(islice(batches, 2))
        threads = self.threads if len(first_two) > 1 else 1
        jobs = ((0, partial(self.statistic, draws)) for draws in chain(first_two, batches))
        return np.concatenate(list(in_order(jobs, threads, self.progress)))

    def batches(self, stream: Stream, count: int, first: int = 0) -> Generator[Array, None, None]:
        batch_size = self._batch_size(count)
        size = batch_size if self.runner is None else _task_size(count, batch_size)
        end = first + count
        stretches = (_Stretch(stream, at, min(size, end - at), batch_size) for at in range(first, end, size))
        if self.runner is not None:
            tasks = [(stretch.size, stretch) for stretch in stretches]
            return self.runner(_values, tasks, self.progress)
        jobs = ((stretch.size, partial(self.work.values, stretch)) for stretch in stretches)
        threads = self.threads if count > size else 1
        return in_order(jobs, threads, self.progress)

    def table(self, stream: Stream, count: int, first: int = 0) -> Array:
        if self.null.is_stored:
            return self.statistic(self.null.draw(self.settings.seed, stream, first, count))
        out = np.empty((count, len(self.statistic.weights)))
        filled = 0
        with closing(self.batches(stream, count, first)) as batches:
            for batch in batches:
                out[filled : filled + len(batch)] = batch
                filled += len(batch)
        return out

    def _batch_size(self, count: int) -> int:
        seconds_a_draw = self.statistic.seconds
        seconds = count * seconds_a_draw / (_BATCHES_A_THREAD * self.threads)
        seconds = min(max(seconds, _SHORTEST_BATCH_SECONDS), _LONGEST_BATCH_SECONDS)
        size = min(int(seconds / seconds_a_draw), _MOST_NUMBERS // self.null.numbers_per_draw)
        # Draws that share work stay together, unless that would leave a thread idle.
        together = min(self.statistic.preferred_batch, math.ceil(count / self.threads))
        return max(1, size, together)


@contextmanager
def resampling(
    statistic: Statistic, null: Null, settings: Settings, progress: Progress
) -> Iterator[Resampler]:
    resampler = Resampler(statistic, null, settings, progress)
    if settings.executor is None:
        yield resampler
    else:
        with sharing(settings.executor, resampler.work) as runner:
            resampler.runner = runner
            yield resampler


def _task_size(count: int, batch_size: int) -> int:
    """A task is one batch, unless that would make the tasks too few or too many."""
    largest = math.ceil(count / _FEWEST_TASKS)
    smallest = math.ceil(count / _MOST_TASKS)
    return max(min(batch_size, largest), smallest, 1)


def _values(work: _Work, stretch: _Stretch) -> Array:
    return work.values(stretch)
