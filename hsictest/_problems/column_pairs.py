"""Members on single columns come in families, one for each pair of columns, and each gets a test."""

from dataclasses import replace
from functools import partial

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._findings.columns import ColumnTests
from hsictest._inference.corrections.families import PooledInFamilies
from hsictest._inference.corrections.pooled import FIT_RESAMPLES
from hsictest._inference.outcome import Outcome
from hsictest._kernels.members import Members
from hsictest._problems.problem import Resampling

# The statistics kept to tell whether the test could have rejected: 32 MB, or this many resamples.
_NUMBERS_KEPT = 2**22
_FEWEST_ROWS_KEPT = 50


def by_column_pairs(
    resampling: Resampling, members: Members, fit_resamples: int = FIT_RESAMPLES
) -> Resampling:
    """Pool in families if members look at directions or at pairs of columns; otherwise change nothing."""
    return in_families(resampling, members, fit_resamples) if members.has_families else resampling


def in_families(resampling: Resampling, members: Members, fit_resamples: int = FIT_RESAMPLES) -> Resampling:
    return replace(
        resampling,
        correction=partial(PooledInFamilies, families=members.families, fit_resamples=fit_resamples),
        rows_kept=max(_FEWEST_ROWS_KEPT, _NUMBERS_KEPT // len(members.weights)),
    )


def column_tests(dataset: Dataset, members: Members, outcome: Outcome) -> ColumnTests:
    families = outcome.reference.families
    assert families is not None
    is_pair = members.column_pairs[families.best, 0] >= 0
    best = families.best[is_pair]
    kernels = members.kernels.take(best)
    x, y = members.column_pairs[best].T
    # A direction gives way to the strongest pair, unless it is named in its place.
    starts = np.searchsorted(families.of_members, np.flatnonzero(is_pair))
    strongest = int(np.minimum.reduceat(outcome.scores, starts).argmin())
    return ColumnTests(
        x,
        y,
        effect_sizes=dataset.design.effect_sizes(dataset, kernels, outcome.statistics[best]),
        pvalues=np.where(largest_sums(kernels) > 0, families.pvalues[is_pair], 1.0),
        strongest=None if families.of_members[outcome.best] < 0 else strongest,
        smallest_pvalue=0.0 if outcome.tally.stopped else 1 / (1 + outcome.tally.drawn),
    )
