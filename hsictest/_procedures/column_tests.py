"""The pieces for a collection with members on single columns, and each pair of columns' own test."""

from dataclasses import replace
from functools import partial

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.families import PooledInFamilies
from hsictest._inference.corrections.pooled import FIT_RESAMPLES
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._report.columns import ColumnTests
from hsictest._statistics.effect_size import effect_size, effects_within_groups
from hsictest._typing import Array

# The statistics kept to tell whether the test could have rejected: 32 MB, or this many resamples.
_NUMBERS_KEPT, _FEWEST_ROWS_KEPT = 2**22, 50


def by_columns(
    members: Members, settings: Settings, fit_resamples: int = FIT_RESAMPLES
) -> tuple[CorrectionMaker, Settings]:
    rows_kept = min(settings.rows_kept, max(_FEWEST_ROWS_KEPT, _NUMBERS_KEPT // len(members.weights)))
    correction = partial(PooledInFamilies, families=_families(members), fit_resamples=fit_resamples)
    return correction, replace(settings, rows_kept=rows_kept)


def split_off_columns(
    sample: Sample, members: Members, outcome: Outcome
) -> tuple[Members, Array, ColumnTests]:
    """Return the members that the report shows, their positions, and the tests of the pairs of columns."""
    tests = outcome.reference.families
    assert tests is not None
    best = [members.kernels[k] for k in tests.best]
    if sample.layout.is_grouped:
        effects = effects_within_groups(sample, best)
    else:
        effects = np.array([effect_size(outcome.statistics[k], *members.kernels[k]) for k in tests.best])
    varies = np.array([rough_invariants(x).norm * rough_invariants(y).norm > 0 for x, y in best])
    shown, x, y = members.take(tests.shown), *members.column_pairs[tests.best].T
    # The strongest pair of columns stands for them all.
    of_columns = shown.column_pairs[:, 0] >= 0
    shown.weights[of_columns] *= (1 - shown.weights[~of_columns].sum()) / shown.weights[of_columns].sum()
    family, tally = int(_families(members)[outcome.best]), outcome.tally
    found = ColumnTests(
        x, y, effects, np.where(varies, tests.pvalues, 1.0),
        strongest=None if family < 0 else family,
        smallest_pvalue=0.0 if tally.stopped else 1 / (1 + tally.drawn),
    )  # fmt: skip
    return shown, tests.shown, found


def _families(members: Members) -> Array:
    return np.cumsum((np.diff(members.column_pairs, axis=0, prepend=-1) != 0).any(axis=1)) - 1
