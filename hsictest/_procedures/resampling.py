"""The permutation null of one sample: its statistics in batches, and the decision rule that fits it."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

import numpy as np

from hsictest._engines.evaluator import Evaluator
from hsictest._engines.invariants import rough_invariants
from hsictest._kernels.pairs import KernelPairs
from hsictest._null.decisions import Decision, Pooled, Single, Tally
from hsictest._null.design import Design
from hsictest._null.fits import Fit, permutation_fit, sample_fit
from hsictest._null.seeds import Stream
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._typing import Array

#: The size of the separate batch that gives the pooled fit under restricted permutations.
FIT_RESAMPLES = 300
# A batch should dwarf the cost of handing it to a thread, yet leave Ctrl-C and early stopping prompt.
_SHORTEST_BATCH_SECONDS, _LONGEST_BATCH_SECONDS = 0.002, 0.05
_MOST_INDICES = 2**18


class Resampler:
    def __init__(
        self,
        design: Design,
        pairs: KernelPairs,
        n_resamples: int,
        seed: int,
        threads: int,
        progress: Progress,
    ) -> None:
        self.design, self.pairs, self.seed, self.progress = design, pairs, seed, progress
        self.enumerates = self.design.count <= n_resamples
        self.n_resamples = self.design.count - 1 if self.enumerates else n_resamples
        self.evaluator = Evaluator(pairs.kernels, self.n_resamples)
        self.threads = min(threads, self.evaluator.most_threads)

    def observed(self, pairing: Array) -> Array:
        """Return the statistics to decide with, which come from the same routine as the resampled ones."""
        return self.evaluator(pairing[None])[0]

    def batches(self, stream: Stream, count: int | None = None) -> Generator[Array, None, None]:
        """Yield the statistics of `count` random permutations, by default those of the null distribution."""
        draw: Callable[[int, int], Array] = partial(self.design.draw, self.seed, stream)
        if count is None and self.enumerates:
            others = self.design.all_others()
            draw = lambda first, size: others[first : first + size]  # noqa: E731
        count = self.n_resamples if count is None else count
        size = self._batch_size(count)

        def job(first: int, size: int) -> Array:
            return self.evaluator(draw(first, size))

        sizes = ((first, min(size, count - first)) for first in range(0, count, size))
        jobs = ((size, partial(job, first, size)) for first, size in sizes)
        return in_order(jobs, self.threads if count > size else 1, self.progress)

    def table(self, stream: Stream, count: int | None = None) -> Array:
        out, filled = np.empty((self.n_resamples if count is None else count, len(self.pairs.weights))), 0
        with closing(self.batches(stream, count)) as batches:
            for batch in batches:
                out[filled : filled + len(batch)] = batch
                filled += len(batch)
        return out

    def until(
        self, decision: Decision, score: float, enough: int | None, stream: Stream, count: int | None = None
    ) -> tuple[Array, Tally]:
        """Resample to the end, or until `enough` rows have reached the observed score."""
        if enough is None or self.enumerates:
            table = self.table(stream, count)
            return table, Tally().extended(decision.scores(table) <= score, None)
        kept, tally = [], Tally()
        with closing(self.batches(stream, count)) as batches:
            for batch in batches:
                kept.append(batch)
                tally = tally.extended(decision.scores(batch) <= score, enough)
                if tally.stopped:
                    break
        return np.concatenate(kept)[: tally.drawn], tally

    @property
    def needs_correction(self) -> bool:
        return bool(self.evaluator.live.sum() > 1)

    def pooled_decision(self) -> Decision:
        common = self.pairs.weights, self.evaluator.tolerance, self.evaluator.live
        if not self.needs_correction:
            return Single(*common)
        fit = unrestricted_fit(self.pairs)
        if self.design.restricted:
            fit = sample_fit(self.table(Stream.CORRECTION, FIT_RESAMPLES), self.evaluator.tolerance, fit)
        return Pooled(*common, fit)

    def _batch_size(self, count: int) -> int:
        seconds = self.evaluator.seconds
        wanted = np.clip(
            count * seconds / (4 * self.threads), _SHORTEST_BATCH_SECONDS, _LONGEST_BATCH_SECONDS
        )
        size = min(int(wanted / seconds), _MOST_INDICES // self.design.nobs)
        return max(1, size, min(self.evaluator.preferred_batch, -(-count // self.threads)))


def measure_kernels(pairs: KernelPairs, threads: int, progress: Progress) -> None:
    """Work out every kernel's invariants, which it then remembers, on all threads."""
    kernels = list(dict.fromkeys(kernel for pair in pairs.kernels for kernel in pair))
    is_slow = kernels[0].nobs > (10_000 if all(k.geometry.is_one_number for k in kernels) else 1_000)
    # The widest come first: if the job is past a limit, they are the ones to find that out, and at once.
    jobs = [(0, partial(rough_invariants, kernel)) for kernel in sorted(kernels, key=lambda k: -k.width)]
    list(in_order(jobs, threads if is_slow else 1, progress))


def unrestricted_fit(pairs: KernelPairs) -> Fit:
    invariants = [(rough_invariants(x), rough_invariants(y)) for x, y in pairs.kernels]
    return permutation_fit(invariants, pairs.x[0].kernel.nobs)
