"""Simulate the null distribution of the theoretical test."""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any, Literal, NamedTuple

import numpy as np

from hsictest import _validation as check
from hsictest._data.sample import MIN_ROWS
from hsictest._inference.settings import read_settings
from hsictest._kernels.collection import Collection
from hsictest._limits import check_table_size
from hsictest._nulls.seeds import Stream
from hsictest._nulls.simulated.calibration import CORRECTIONS, NullCalibration
from hsictest._nulls.simulated.sources import Ranks, Simulated
from hsictest._running.executors import sharing
from hsictest._running.progress import Progress, showing
from hsictest._running.threads import in_order
from hsictest._typing import Array, Seed, WidthLike
from hsictest._warnings import collect_warnings

# An executor is sent the blocks in at most this many tasks.
_MOST_TASKS = 200


class _Block(NamedTuple):
    """Samples that are simulated together, from the random numbers at one position of a stream."""

    stream: Stream
    position: int
    size: int


def calibrate_null(
    null: Any,
    nobs: int,
    *,
    bandwidths: str | Collection | Sequence[tuple[WidthLike, WidthLike]] = "diagonal",
    weights: Literal["uniform", "exponential"] | Sequence[float] | None = None,
    correction: Literal["two-stage", "pooled"] = "two-stage",
    n_resamples: int = 20_000,
    n_correction: int = 5_000,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> NullCalibration:
    """Simulate the null distribution once, for use in any number of theoretical tests.

    These are the steps of the paper's Algorithm 1 that do not involve the observed data.

    Parameters
    ----------
    null : callable, pair of distributions, or None
        A simulator ``(nobs, rng) -> (x, y)``, dependent or not, since x and y are taken from separate
        calls; or the two known margins as SciPy distributions, univariate or multivariate; or None for
        ranks, whose null is the same for all continuous data with one column a side.
    nobs : int
        The number of rows in the data to be tested.
    bandwidths, weights, correction
        As in `hsic_aggregated_test`. Relative bandwidths are worked out on each simulated sample. With one
        pair, this is the paper's single theoretical test.
    n_resamples : int
        The number of null samples that give each pair's distribution.
    n_correction : int
        The number of further null samples that correct for trying several pairs.
    rng, n_jobs, progress
        As in `hsic_indep_test`. A simulator is only ever called on the calling thread, unless an executor
        is given.
    executor : distributed.Client or concurrent.futures.Executor, optional
        Run there in place of local threads, with the same result.

    Returns
    -------
    NullCalibration

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Examples
    --------
    >>> from scipy import stats
    >>> from hsictest import calibrate_null
    >>> margins = stats.norm(), stats.expon()
    >>> calibrate_null(margins, 30, n_resamples=2000, n_correction=500, rng=0).null_distribution.shape
    (2000, 7)
    """
    # Nothing is decided here, so any alpha will do.
    settings = read_settings(n_resamples, 0.05, early_stop=False, rng=rng, n_jobs=n_jobs, progress=progress)
    nobs = check.count("nobs", nobs, MIN_ROWS)
    n_correction = check.count("n_correction", n_correction)
    check.one_of("correction", correction, CORRECTIONS)
    if isinstance(null, NullCalibration):
        if null.nobs != nobs:
            raise ValueError(f"null is already a calibration, for {null.nobs} rows and not {nobs}.")
        return null

    # Warnings about a simulator's labels would otherwise come once for every sample.
    with showing(settings.progress, "samples") as bar, collect_warnings():
        source: Ranks | Simulated
        if null is None:
            source = Ranks(nobs, bandwidths, weights, settings.seed, settings.n_resamples)
        else:
            source = Simulated(null, nobs, bandwidths, weights, settings.seed)
        n_pairs = len(source.choice.pairs)
        if n_pairs == 1:
            n_correction = 0
        total = settings.n_resamples + n_correction
        check_table_size(total, n_pairs)
        blocks = [
            *_blocks(Stream.RESAMPLES, settings.n_resamples, source.block_size),
            *_blocks(Stream.CORRECTION, n_correction, source.block_size),
        ]
        bar.expect(total)
        statistics = np.empty((total, n_pairs))
        filled = 0
        with closing(_simulate(source, blocks, settings.threads, executor, bar)) as parts:
            for part in parts:
                statistics[filled : filled + len(part)] = part
                filled += len(part)
    first, second = np.split(statistics, [settings.n_resamples])
    return NullCalibration(nobs, correction, settings.seed, first, second, source.choice, source.margins)


def _blocks(stream: Stream, count: int, block_size: int) -> list[_Block]:
    starts = range(0, count, block_size)
    return [_Block(stream, position, min(block_size, count - start)) for position, start in enumerate(starts)]


def _simulate(
    source: Ranks | Simulated, blocks: list[_Block], threads: int, executor: Any, bar: Progress
) -> Generator[Array, None, None]:
    """Yield the samples' statistics, in the order of the blocks."""
    if executor is None:
        jobs = ((block.size, source.job(*block)) for block in blocks)
        yield from in_order(jobs, threads, bar)
        return
    blocks_per_task = math.ceil(len(blocks) / _MOST_TASKS)
    tasks = []
    for first in range(0, len(blocks), blocks_per_task):
        batch = blocks[first : first + blocks_per_task]
        n_samples = sum(block.size for block in batch)
        tasks.append((n_samples, batch))
    with sharing(executor, source) as runner:
        yield from runner(_run_blocks, tasks, bar)


def _run_blocks(source: Ranks | Simulated, blocks: list[_Block]) -> Array:
    with collect_warnings():
        return np.concatenate([source.job(*block)() for block in blocks])
