"""The permutation test behind the single, aggregated and default tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._diagnostics.reach import (
    pvalue_of_best,
    too_few_arrangements,
    too_few_for_the_pairs,
    too_few_outcomes,
    too_few_resamples,
)
from hsictest._diagnostics.two_stage import coarse_correction
from hsictest._engines.centring import SMALL
from hsictest._engines.evaluator import precise_statistics
from hsictest._kernels.pairs import KernelPairs
from hsictest._limits import check_table_size
from hsictest._null.decisions import ENOUGH_REACHED, Decision, Tally, TwoStage, own_pvalues, resamples_needed
from hsictest._null.design import Design
from hsictest._null.seeds import Stream
from hsictest._procedures.outcome import Outcome, build_result, warn_if_inaccurate, why_nothing_varies
from hsictest._procedures.resampling import FIT_RESAMPLES, Resampler, measure_kernels, unrestricted_fit
from hsictest._procedures.settings import Settings
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._typing import Array
from hsictest._warnings import Caution


def permutation_test(
    sample: Sample,
    pairs: KernelPairs,
    settings: Settings,
    method: str,
    *,
    n_correction: int | None = None,
    design: Design | None = None,
) -> TestResult:
    """Run the test with the two-stage correction if `n_correction` is given, else with the pooled one."""
    check_table_size(settings.n_resamples + (n_correction or 0), len(pairs.weights))
    with showing(settings.progress) as progress:
        design = design or Design(sample)
        measure_kernels(pairs, settings.threads, progress)
        # Two independent pieces of serial set-up, which a second core can overlap.
        set_up: list[Callable[[], Any]] = [
            partial(precise_statistics, pairs.kernels, sample.pairing),
            partial(
                Resampler, design, pairs, settings.n_resamples, settings.seed, settings.threads, progress
            ),
        ]
        threads = settings.threads if sample.nobs > SMALL else 1
        statistics, resampler = in_order([(0, job) for job in set_up], threads, progress)
        evaluator = resampler.evaluator
        warn_if_inaccurate(evaluator.accurate)
        if not resampler.needs_correction:
            n_correction = None
        observed = resampler.observed(sample.pairing)
        enough = ENOUGH_REACHED if settings.early_stop else None
        if n_correction is None:
            progress.expect(
                resampler.n_resamples + FIT_RESAMPLES * (design.restricted and resampler.needs_correction)
            )
            decision = resampler.pooled_decision()
            score = float(decision.observed_scores(observed[None]).min())
            null, tally = resampler.until(decision, score, enough, Stream.RESAMPLES)
            judged, pvalue = null, tally.pvalue
        else:
            progress.expect(resampler.n_resamples + n_correction * (not resampler.enumerates))
            null = resampler.table(Stream.RESAMPLES)
            decision, judged, tally, pvalue = _second_stage(resampler, observed, null, n_correction, enough)
        null_scores = decision.scores(judged)
        levels, critical_values = decision.thresholds(null_scores, settings.alpha)
        smallest = 1 / (1 + len(judged) - (resampler.enumerates and n_correction is not None))
        obstacle = coarse = None
        if evaluator.live.any() and not resampler.enumerates:
            obstacle = too_few_resamples("n_resamples", resampler.n_resamples, settings.alpha)
            if n_correction is not None:
                obstacle = obstacle or too_few_resamples("n_correction", n_correction, settings.alpha)
                coarse = None if obstacle else coarse_correction(n_correction, settings.alpha)
        if pvalue <= settings.alpha:
            obstacle = None
        elif obstacle is None:
            stream = Stream.RESAMPLES if n_correction is None else Stream.CORRECTION
            judged = null if resampler.enumerates else judged
            floor = least_pvalue(resampler, decision, observed, judged, settings.alpha, stream)
            if floor > settings.alpha:
                smallest, obstacle = floor, why_out_of_reach(sample, resampler, floor, settings.alpha)
                if n_correction is not None and not resampler.enumerates:
                    obstacle = (
                        too_few_for_the_pairs(null, evaluator.tolerance, floor, settings.alpha) or obstacle
                    )
        lowest = null_scores.min(initial=np.inf)
        outcome = Outcome(
            statistics=statistics,
            best=decision.best_pair(observed, lowest),
            pvalue=pvalue,
            smallest_pvalue=smallest,
            own_pvalues=own_pvalues(observed, null, evaluator.tolerance),
            levels=levels,
            critical_values=critical_values,
            null=null,
            n_correction=0 if n_correction is None or resampler.enumerates else tally.drawn,
            null_kind="all permutations" if resampler.enumerates else design.noun,
            stopped_early=tally.stopped,
            nobs_fixed=design.nobs_fixed,
            leading=decision.leading_pairs(observed, lowest),
            cautions=(obstacle, coarse),
        )
        return build_result(sample, pairs, outcome, method, settings.alpha, settings.seed)


def _second_stage(
    resampler: Resampler, observed: Array, null: Array, n_correction: int, enough: int | None
) -> tuple[Decision, Array, Tally, float]:
    evaluator, pool = resampler.evaluator, np.vstack([null, observed])
    decision = TwoStage(
        resampler.pairs.weights, evaluator.tolerance, evaluator.live, pool,
        has_observed=True, fit=unrestricted_fit(resampler.pairs),
    )  # fmt: skip
    score = float(decision.observed_scores(observed[None]).min())
    if resampler.enumerates:
        second, tally = pool, Tally().extended(decision.scores(pool) <= score, None)
    else:
        second, tally = resampler.until(decision, score, enough, Stream.CORRECTION, n_correction)
    return decision, second, tally, decision.pvalue(tally, score)


def least_pvalue(
    resampler: Resampler, decision: Decision, observed: Array, judged: Array, alpha: float,
    stream: Stream,
) -> float:  # fmt: skip
    """Return the least p-value that any arrangement would get, or one that is known to be at most alpha.

    `judged` are the resamples behind the p-value, from `stream`. If they are too few to tell, more are drawn.
    """
    if not resampler.evaluator.live.any():
        return 1.0
    pool = np.vstack([judged, observed])
    scores = decision.scores(pool)
    floor = pvalue_of_best(decision, pool[[scores.argmin()]], scores, in_pool=True)
    if floor > alpha and not resampler.enumerates:
        # Resamples may miss a rare arrangement, such as the one in which a few events all coincide.
        extremes = resampler.evaluator(resampler.design.extremes())
        floor = min(floor, pvalue_of_best(decision, extremes, scores, in_pool=False))
    enough = 50 * resamples_needed(alpha)
    if alpha < floor < 1 and len(judged) < enough and not resampler.enumerates:
        return least_pvalue(resampler, decision, observed, resampler.table(stream, enough), alpha, stream)
    return floor


def why_out_of_reach(sample: Sample, resampler: Resampler, floor: float, alpha: float) -> Caution | None:
    if not resampler.evaluator.live.any():
        return why_nothing_varies(sample, resampler.pairs, alpha)
    return too_few_arrangements(resampler.design, alpha) or too_few_outcomes(sample, floor, alpha)
