"""The default test for several pairs of columns that have one null distribution."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import compress

import numpy as np

from hsictest._diagnostics.alignment import skipped_visits
from hsictest._diagnostics.serial import RowSequence, serial_dependence
from hsictest._engines.base import REPORTING_ACCURACY
from hsictest._engines.evaluator import Evaluator
from hsictest._kernels.collection import choose
from hsictest._kernels.pairs import kernel_pairs
from hsictest._null.decisions import ENOUGH_REACHED, Decision, Tally, resamples_needed
from hsictest._null.design import Design
from hsictest._null.seeds import Stream
from hsictest._procedures.effect_size import effect_size, largest_effect_within_groups
from hsictest._procedures.permutation import least_pvalue, why_out_of_reach
from hsictest._procedures.resampling import Resampler
from hsictest._running.progress import showing
from hsictest._screening.workload import Test, Workload
from hsictest._typing import Array

_INDICES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Finding:
    statistic: float
    effect_size: float
    tally: Tally
    #: Whether more resamples could not change the p-value.
    is_final: bool
    nobs_fixed: int
    warnings: list[Warning]


def run_group(workload: Workload, task: tuple[list[Test], int], threads: int = 1) -> list[Finding]:
    """Test each pair of columns with up to the given number of resamples."""
    tests, budget = task
    sample = workload.sample(tests[0])
    pairs = kernel_pairs(sample, choose("star", None, sample.nobs, 1, 1))
    with showing(False) as progress:
        resampler = Resampler(Design(sample), pairs, workload.n_resamples, workload.seed, threads, progress)
        decision = resampler.pooled_decision()
        observed = np.concatenate([resampler.evaluator(part) for part in _pairings(workload, tests)])
        progress.expect(budget)
        scores, enough = (
            decision.observed_scores(observed).min(axis=1),
            None if resampler.enumerates else workload.enough,
        )
        tallies, lowest, opening = _tallies(resampler, decision, scores, budget, enough)
        lowests = [-np.inf if tally.reached else lowest for tally in tallies]
        best = np.array([decision.best_pair(*each) for each in zip(observed, lowests, strict=True)])
        statistics = np.empty(len(tests))
        for pair in set(best.tolist()):
            chosen = [test for test, own in zip(tests, best, strict=True) if own == pair]
            precise = Evaluator([pairs.kernels[pair]], len(chosen), REPORTING_ACCURACY)
            statistics[best == pair] = np.concatenate(
                [precise(part)[:, 0] for part in _pairings(workload, chosen)]
            )
        if sample.layout.is_grouped:
            leading = compress(pairs.kernels, decision.leading_pairs(observed[0], lowests[0]))
            effects = [largest_effect_within_groups(sample, list(leading))]
        else:
            effects = [
                effect_size(value, *pairs.kernels[k]) for value, k in zip(statistics, best, strict=True)
            ]
        floor = min(tally.pvalue for tally in tallies)
        if resampler.n_resamples < resamples_needed(workload.alpha) and not resampler.enumerates:
            floor = 0.0  # The screen warns of too few resamples once, for all tests.
        elif floor > workload.alpha:
            judged = resampler.table(Stream.RESAMPLES) if resampler.enumerates else opening
            floor = least_pvalue(resampler, decision, observed[0], judged, workload.alpha, Stream.RESAMPLES)
    is_complete, rows = resampler.enumerates or budget == workload.n_resamples, RowSequence(workload.layout)
    findings = []
    for test, statistic, effect, tally in zip(tests, statistics.tolist(), effects, tallies, strict=True):
        own = workload.sample(test)
        serial = serial_dependence(own, rows if own.layout is workload.layout else None)
        obstacle = why_out_of_reach(own, resampler, floor, workload.alpha) if floor > workload.alpha else None
        warnings = [each.category(each.message) for each in (obstacle, serial, skipped_visits(own)) if each]
        is_final, fixed = is_complete or tally.stopped, resampler.design.nobs_fixed
        findings.append(Finding(statistic, effect, tally, is_final, fixed, warnings))
    return findings


def _pairings(workload: Workload, tests: list[Test]) -> Iterator[Array]:
    step = max(1, _INDICES_AT_ONCE // len(workload.sides[tests[0][0]][0].values))
    for first in range(0, len(tests), step):
        yield np.array([workload.sample(test).pairing for test in tests[first : first + step]])


def _tallies(
    resampler: Resampler, decision: Decision, scores: Array, budget: int, enough: int | None
) -> tuple[list[Tally], float, Array]:
    """Return each observed score's tally against one stream of resamples.

    Also return the lowest null score, and the first few resamples, which every run draws.
    """
    reached, drawn, lowest = np.zeros(len(scores), dtype=np.int64), 0, np.inf
    stopped: dict[int, Tally] = {}
    active, opening = np.arange(len(scores)), []
    with closing(resampler.batches(Stream.RESAMPLES, None if resampler.enumerates else budget)) as batches:
        for batch in batches:
            opening += [batch[: ENOUGH_REACHED - drawn]] * (drawn < ENOUGH_REACHED)
            null_scores = decision.scores(batch)
            lowest = min(lowest, null_scores.min())
            after = reached[active] + np.searchsorted(np.sort(null_scores), scores[active], side="right")
            done = after >= (enough or np.inf)
            for k in active[done]:
                stopped[k] = Tally(int(reached[k]), drawn).extended(null_scores <= scores[k], enough)
            reached[active], drawn, active = after, drawn + len(batch), active[~done]
            if not len(active):
                break
    tallies = [stopped.get(k) or Tally(int(reached[k]), drawn) for k in range(len(scores))]
    return tallies, lowest, np.concatenate([np.empty((0, len(decision.weights))), *opening])
