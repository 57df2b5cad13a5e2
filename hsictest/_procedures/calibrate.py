"""Simulate the null distribution of the theoretical test."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import Any, Literal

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
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._typing import Array, Seed, WidthLike
from hsictest._warnings import collect_warnings

_Block = tuple[Stream, int, int]
_MOST_TASKS = 200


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

    Examples
    --------
    >>> from scipy import stats
    >>> from hsictest import calibrate_null
    >>> margins = stats.norm(), stats.expon()
    >>> calibrate_null(margins, 30, n_resamples=2000, n_correction=500, rng=0).null_distribution.shape
    (2000, 7)
    """
    settings = read_settings(n_resamples, 0.05, False, rng, n_jobs, progress)
    nobs, n_correction = check.count("nobs", nobs, MIN_ROWS), check.count("n_correction", n_correction)
    check.one_of("correction", correction, CORRECTIONS)
    if isinstance(null, NullCalibration):
        if null.nobs != nobs:
            raise ValueError(f"null is already a calibration, for {null.nobs} rows and not {nobs}.")
        return null
    # Remarks on a simulator's labels would otherwise come once for every sample.
    with showing(settings.progress, "samples") as bar, collect_warnings(), ExitStack() as stack:
        source = (
            Ranks(nobs, bandwidths, weights, settings.seed, settings.n_resamples)
            if null is None
            else Simulated(null, nobs, bandwidths, weights, settings.seed)
        )
        n_pairs, step = len(source.choice.pairs), source.block_size
        counts = {Stream.RESAMPLES: settings.n_resamples, Stream.CORRECTION: n_correction * (n_pairs > 1)}
        total = sum(counts.values())
        check_table_size(total, n_pairs)
        blocks = [
            (stream, first // step, min(step, count - first))
            for stream, count in counts.items()
            for first in range(0, count, step)
        ]
        bar.expect(total)
        if executor is None:
            results = in_order(((block[2], source.job(*block)) for block in blocks), settings.threads, bar)
        else:
            each = -(-len(blocks) // _MOST_TASKS)
            runs = (blocks[k : k + each] for k in range(0, len(blocks), each))
            tasks = [(sum(block[2] for block in run), run) for run in runs]
            results = stack.enter_context(sharing(executor, source))(_run_blocks, tasks, bar)
        table, filled = np.empty((total, n_pairs)), 0
        for part in stack.enter_context(closing(results)):
            table[filled : filled + len(part)] = part
            filled += len(part)
    first, second = np.split(table, [settings.n_resamples])
    return NullCalibration(nobs, correction, settings.seed, first, second, source.choice, source.margins)


def _run_blocks(source: Ranks | Simulated, blocks: list[_Block]) -> Array:
    with collect_warnings():
        return np.concatenate([source.job(*block)() for block in blocks])
