"""The one way from a problem to a finding."""

import math
from dataclasses import replace

import numpy as np

from hsictest._findings.finding import Finding, Member, PairRow
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._problems.problem import Problem, Question
from hsictest._running.progress import showing
from hsictest._typing import Array
from hsictest._warnings import warn


def solve(problem: Problem, settings: Settings) -> Finding:
    question = problem.question
    outcome = problem.inference.outcome(settings)
    with showing(settings.progress):
        cautions = tuple(filter(None, question.cautions(outcome, settings.alpha)))
        effect_size = question.effect_size(outcome)
        interval = question.interval(outcome, effect_size, settings.seed)
        details = replace(question.details(outcome, settings), interval=interval)
    for caution in cautions:
        if caution.message:
            warn(caution.message, caution.category)

    members = _members_shown(question, outcome)
    units = np.array([member.unit for member in members])
    x_names, y_names = question.names
    return Finding(
        method=problem.method,
        x_names=x_names,
        y_names=y_names,
        nobs=question.sample.nobs,
        nobs_dropped=question.sample.nobs_dropped,
        nobs_fixed=outcome.reference.nobs_fixed,
        pvalue=float(outcome.pvalue),
        smallest_pvalue=outcome.reference.smallest_pvalue,
        alpha=settings.alpha,
        effect_size=effect_size,
        members=members,
        rows=_rows(members, question.statistics(outcome), outcome, units),
        null_distribution=_null_distribution(outcome, units),
        best=int(np.searchsorted(outcome.shown, outcome.best)),
        resampling=outcome.resampling,
        caveat=outcome.reference.caveat,
        seed=settings.seed,
        cautions=cautions,
        words=question.words(outcome, details, settings.alpha),
        details=details,
    )


def _members_shown(question: Question, outcome: Outcome) -> tuple[Member, ...]:
    """Of many families, such as pairs of columns or lags, the strongest stands for them all."""
    members = [question.member(position) for position in outcome.shown.tolist()]
    families = outcome.reference.families
    if families is None:
        return tuple(members)
    n_outside = int(np.count_nonzero(families.of_members < 0))
    outside = members[:n_outside]
    strongest = members[n_outside:]
    of_all_families = 1 - math.fsum(member.weight for member in outside)
    factor = of_all_families / math.fsum(member.weight for member in strongest)
    return (*outside, *(replace(member, weight=member.weight * factor) for member in strongest))


def _rows(
    members: tuple[Member, ...], statistics: Array, outcome: Outcome, units: Array
) -> tuple[PairRow, ...]:
    shown = outcome.shown
    with np.errstate(over="ignore", invalid="ignore"):
        in_units = (statistics[shown] * units).tolist()
        critical_values = (outcome.reference.critical_values[shown] * units).tolist()
    pvalues = outcome.own_pvalues.tolist()
    levels = outcome.reference.levels[shown].tolist()
    return tuple(
        PairRow(
            bandwidth_x=member.x.bandwidth,
            bandwidth_y=member.y.bandwidth,
            weight=member.weight,
            statistic=in_units[k],
            pvalue=pvalues[k],
            corrected_level=levels[k],
            critical_value=critical_values[k],
            pattern=member.pattern,
        )
        for k, member in enumerate(members)
    )


def _null_distribution(outcome: Outcome, units: Array) -> Array:
    distribution = outcome.reference.distribution
    with np.errstate(over="ignore", invalid="ignore"):
        in_units = distribution.view() if (units == 1).all() else distribution * units
    in_units.flags.writeable = False
    return in_units
