"""A statistic's values on a null's draws, in batches on several threads."""

from collections.abc import Generator
from contextlib import closing
from functools import partial

import numpy as np

from hsictest._inference.settings import Settings
from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

# A batch should dwarf the cost of handing it to a thread, yet leave Ctrl-C and early stopping prompt.
_SHORTEST_BATCH_SECONDS, _LONGEST_BATCH_SECONDS = 0.002, 0.05
# So that a batch of draws stays in the cache.
_MOST_NUMBERS = 2**18


class Resampler:
    def __init__(self, statistic: Statistic, null: Null, settings: Settings, progress: Progress) -> None:
        self.statistic, self.null, self.settings, self.progress = statistic, null, settings, progress
        #: Whether the stream of resamples is every draw but the observed one, in place of random ones.
        self.enumerates = null.count <= settings.n_resamples
        self.n_resamples = null.draws_used(settings.n_resamples)
        self.threads = min(settings.threads, statistic.most_threads)

    def batches(self, stream: Stream, count: int) -> Generator[Array, None, None]:
        others = self.null.all_others() if self.enumerates and stream == Stream.RESAMPLES else None
        size = self._batch_size(count)

        def job(first: int, size: int) -> Array:
            if others is not None:
                return self.statistic(others[first : first + size])
            return self.statistic(self.null.draw(self.settings.seed, stream, first, size))

        sizes = ((first, min(size, count - first)) for first in range(0, count, size))
        jobs = ((size, partial(job, first, size)) for first, size in sizes)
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
