"""The permutation test behind the single, aggregated and default tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.centring import SMALL
from hsictest._engines.evaluator import precise_statistics
from hsictest._kernels.pairs import KernelPairs
from hsictest._limits import check_table_size
from hsictest._null.decisions import ENOUGH_REACHED, Decision, Tally, TwoStage, own_pvalues, resamples_needed
from hsictest._null.design import Design
from hsictest._null.seeds import Stream
from hsictest._procedures.outcome import Outcome, build_result, warn_of_lost_pairs
from hsictest._procedures.resampling import FIT_RESAMPLES, Resampler, measure_kernels, unrestricted_fit
from hsictest._procedures.settings import Settings, warn_if_too_few
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._typing import Array
from hsictest._warnings import warn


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
        warn_of_lost_pairs(sample, pairs, evaluator.live, accurate=evaluator.accurate)
        if not resampler.needs_correction:
            n_correction = None
        _warn_if_out_of_reach(resampler, settings.alpha, n_correction)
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
        outcome = Outcome(
            statistics=statistics,
            best=decision.best_pair(observed, null_scores.min(initial=np.inf)),
            pvalue=pvalue,
            smallest_pvalue=1 / (1 + len(judged) - (resampler.enumerates and n_correction is not None)),
            own_pvalues=own_pvalues(observed, null, evaluator.tolerance),
            levels=levels,
            critical_values=critical_values,
            null=null,
            n_correction=0 if n_correction is None or resampler.enumerates else tally.drawn,
            null_kind="all permutations" if resampler.enumerates else design.noun,
            stopped_early=tally.stopped,
            nobs_fixed=design.nobs_fixed,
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


def _warn_if_out_of_reach(resampler: Resampler, alpha: float, n_correction: int | None) -> None:
    if not resampler.evaluator.live.any():
        return
    warn_if_too_few_arrangements(resampler.design, alpha)
    if not resampler.enumerates:
        warn_if_too_few("n_resamples", resampler.n_resamples, alpha)
        if n_correction is not None:
            warn_if_too_few("n_correction", n_correction, alpha)


def warn_if_too_few_arrangements(design: Design, alpha: float) -> None:
    if design.count <= resamples_needed(alpha):
        cause, fix = (
            ("The strata or clusters", "Use larger strata, or more clusters of equal size")
            if design.restricted
            else (f"{design.nobs} rows", "Use more rows")
        )
        warn(
            f"{cause} allow only {design.count} arrangement(s), so the p-value can never reach "
            f"alpha={alpha:g}; that takes {resamples_needed(alpha) + 1}. {fix}."
        )
