"""The default test for several pairs of columns that have one null distribution."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY
from hsictest._engines.evaluator import Evaluator
from hsictest._kernels.collection import choose
from hsictest._kernels.pairs import kernel_pairs
from hsictest._null.decisions import Decision, Tally
from hsictest._null.design import Design
from hsictest._null.seeds import Stream
from hsictest._procedures.outcome import effect_size
from hsictest._procedures.permutation import warn_if_too_few_arrangements
from hsictest._procedures.resampling import Resampler
from hsictest._running.progress import showing
from hsictest._screening.workload import Test, Workload
from hsictest._typing import Array
from hsictest._warnings import collect_warnings

_INDICES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Finding:
    statistic: float
    effect_size: float
    tally: Tally
    #: Whether more resamples could not change the p-value.
    is_final: bool
    nobs_fixed: int
    warnings: list[str]


def run_group(workload: Workload, task: tuple[list[Test], int], threads: int = 1) -> list[Finding]:
    """Test each pair of columns with up to the given number of resamples."""
    tests, budget = task
    sample = workload.sample(tests[0])
    pairs = kernel_pairs(sample, choose("star", None, sample.nobs, 1, 1))
    with showing(False) as progress, collect_warnings() as warnings:
        resampler = Resampler(Design(sample), pairs, workload.n_resamples, workload.seed, threads, progress)
        if resampler.evaluator.live.any():
            warn_if_too_few_arrangements(resampler.design, workload.alpha)
        decision = resampler.pooled_decision()
        observed = np.concatenate([resampler.evaluator(part) for part in _pairings(workload, tests)])
        progress.expect(budget)
        scores, enough = (
            decision.observed_scores(observed).min(axis=1),
            None if resampler.enumerates else workload.enough,
        )
        tallies, lowest = _tallies(resampler, decision, scores, budget, enough)
        best = np.array(
            [
                decision.best_pair(row, -np.inf if tally.reached else lowest)
                for row, tally in zip(observed, tallies, strict=True)
            ]
        )
        statistics = np.empty(len(tests))
        for pair in set(best.tolist()):
            chosen = [test for test, own in zip(tests, best, strict=True) if own == pair]
            precise = Evaluator([pairs.kernels[pair]], len(chosen), REPORTING_ACCURACY)
            statistics[best == pair] = np.concatenate(
                [precise(part)[:, 0] for part in _pairings(workload, chosen)]
            )
    is_complete = resampler.enumerates or budget == workload.n_resamples
    fixed, remarks = resampler.design.nobs_fixed, list(map(str, warnings))
    return [
        Finding(
            float(statistic), effect_size(statistic, *pairs.kernels[pair]), tally,
            is_complete or tally.stopped, fixed, remarks,
        )
        for statistic, pair, tally in zip(statistics, best, tallies, strict=True)
    ]  # fmt: skip


def _pairings(workload: Workload, tests: list[Test]) -> Iterator[Array]:
    step = max(1, _INDICES_AT_ONCE // len(workload.sides[tests[0][0]][0].values))
    for first in range(0, len(tests), step):
        yield np.array([workload.sample(test).pairing for test in tests[first : first + step]])


def _tallies(
    resampler: Resampler, decision: Decision, scores: Array, budget: int, enough: int | None
) -> tuple[list[Tally], float]:
    """Return each observed score's tally against one stream of resamples, and the lowest null score."""
    reached, drawn, lowest = np.zeros(len(scores), dtype=int), 0, np.inf
    stopped: dict[int, Tally] = {}
    active = np.arange(len(scores))
    with closing(resampler.batches(Stream.RESAMPLES, None if resampler.enumerates else budget)) as batches:
        for batch in batches:
            null_scores = decision.scores(batch)
            lowest = min(lowest, null_scores.min())
            after = reached[active] + np.searchsorted(np.sort(null_scores), scores[active], side="right")
            done = after >= (enough or np.inf)
            for k in active[done]:
                stopped[k] = Tally(int(reached[k]), drawn).extended(null_scores <= scores[k], enough)
            reached[active], drawn, active = after, drawn + len(batch), active[~done]
            if not len(active):
                break
    return [stopped.get(k) or Tally(int(reached[k]), drawn) for k in range(len(scores))], lowest
