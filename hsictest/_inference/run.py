"""The one routine behind every test that resamples or simulates."""

from collections.abc import Iterable

import numpy as np

from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.counting import count_reaching
from hsictest._inference.floor import smallest_pvalue_and_cautions
from hsictest._inference.outcome import Outcome, Reference
from hsictest._inference.resampler import resampling
from hsictest._inference.settings import Settings
from hsictest._nulls.base import Null
from hsictest._running.progress import showing
from hsictest._statistics.base import Statistic
from hsictest._typing import Array


def run(
    statistic: Statistic,
    null: Null,
    make_correction: CorrectionMaker,
    observed: Iterable[Array],
    settings: Settings,
) -> list[Outcome]:
    """Test each observed draw against the same resamples. `observed` yields batches of draws.

    With the two-stage correction this is the paper's Algorithm 2 under permutations, and its Algorithm 1
    under a simulated null. With one member it is the paper's single test.
    """
    with showing(settings.progress) as progress, resampling(statistic, null, settings, progress) as resampler:
        # 1. Each member's statistic on the data, by the very routine that the resamples go through.
        values = resampler.of_observed(observed)

        # 2. A common scale for the members. The paper's is the own p-value over the weight, by a first stage.
        correction = make_correction(resampler, values)

        # 3. A sample's score is that of its most significant member.
        scores_of_members = correction.observed_scores(values)
        scores = scores_of_members.min(axis=1)

        # 4. Count the null samples that score at least as low: the paper's second stage.
        tallies, table, null_scores = count_reaching(correction, scores, resampler)
        pvalues = [correction.pvalue(tally, score) for tally, score in zip(tallies, scores, strict=True)]

        # What the report needs besides: the critical values, and whether a rejection was possible at all.
        distribution = correction.null_distribution(table)
        levels, critical_values = correction.thresholds(null_scores, settings.alpha)
        smallest_pvalue, cautions = smallest_pvalue_and_cautions(
            correction, observed=values[0], table=table, null_scores=null_scores, pvalue=min(pvalues)
        )
        reference = Reference(
            distribution=distribution,
            levels=levels,
            critical_values=critical_values,
            smallest_pvalue=smallest_pvalue,
            cautions=cautions,
            tolerance=statistic.tolerance,
            caveat=null.caveat,
            n_arrangements=null.count,
            nobs_fixed=null.nobs_fixed,
            families=correction.family_tests(),
        )

    best_members, leading_members = correction.strongest(values, null_scores.min(initial=np.inf))
    forecasts = correction.forecasts(scores, null_scores).tolist()
    outcomes = []
    for k, tally in enumerate(tallies):
        outcome = Outcome(
            statistics=values[k],
            pvalue=pvalues[k],
            best=int(best_members[k]),
            leading=leading_members[k],
            resampling=correction.describe(tally),
            tally=tally,
            reference=reference,
            forecast=forecasts[k],
            scores=scores_of_members[k],
        )
        outcomes.append(outcome)
    return outcomes
