"""Notice a link within groups that the statistic hides, as it runs against the link between them."""

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._inference.outcome import Outcome
from hsictest._typing import Array
from hsictest._warnings import Caution, SuspectInputWarning

# The statistic is computed on all rows together, so such a link makes it smaller than its resamples.
# It must be so small as to have this chance, if their roots are normal,
_CHANCE = 0.0005
# and lie below all but this share of them.
_MOST_BELOW = 0.005
_FEWEST_RESAMPLES = 39


def reversal_within_groups(dataset: Dataset, outcome: Outcome, alpha: float) -> Caution | None:
    reference = outcome.reference
    is_permuted_in_groups = reference.caveat is None and dataset.design.cells.codes.any()
    has_enough_resamples = len(reference.distribution) >= _FEWEST_RESAMPLES
    if outcome.pvalue <= alpha or not (is_permuted_in_groups and has_enough_resamples):
        return None
    null = _roots(reference.distribution)
    means = null.mean(axis=0)
    margins = _least_z(len(null)) * null.std(axis=0, ddof=1)
    # The resamples keep the link between the groups. Look at the member that shows it most clearly.
    clearness = np.divide(means, margins, out=np.zeros_like(means), where=margins > 0)
    member = int(clearness.round(3).argmax())
    observed = _roots(outcome.statistics + reference.tolerance)[outcome.shown][member]
    is_far_below = observed < means[member] - margins[member]
    is_rare = np.mean(null[:, member] <= observed) <= _MOST_BELOW
    if not (clearness[member] > 1 and is_far_below and is_rare):
        return None
    cause = "a link within the groups seems to run against the one between them, and the test cannot see that"
    return Caution(
        SuspectInputWarning,
        f"{cause.capitalize()}. Test each group by itself, or subtract each group's mean from both sides "
        "first, with two labels coded as 0 and 1.",
        cause,
        cuts_both_ways=True,
    )


def _roots(statistics: Array) -> Array:
    """The statistic is a square, and its root is the nearer to normal."""
    return np.sign(statistics) * np.sqrt(np.abs(statistics))


def _least_z(n_resamples: int) -> float:
    """By Student's law, as a test that stopped early has few resamples to give their mean and spread."""
    from scipy.special import stdtrit

    return float(stdtrit(n_resamples - 1, 1 - _CHANCE) * np.sqrt(1 + 1 / n_resamples))
