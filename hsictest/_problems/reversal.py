"""Notice a link within groups that the statistic hides, as it runs against the link between them."""

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._inference.outcome import Outcome
from hsictest._warnings import Caution, SuspectInputWarning

# The statistic is computed on all rows together, so such a link makes it smaller than its resamples.
# It must be so many of their standard deviations below their mean, and below all but this share of them.
_LEAST_Z = 3.2
_MOST_BELOW = 0.005
_FEWEST_RESAMPLES = 39


def reversal_within_groups(dataset: Dataset, outcome: Outcome, alpha: float) -> Caution | None:
    reference = outcome.reference
    null = reference.distribution
    is_permuted_in_groups = reference.caveat is None and dataset.design.cells.codes.any()
    if outcome.pvalue <= alpha or not is_permuted_in_groups or len(null) < _FEWEST_RESAMPLES:
        return None
    observed = (outcome.statistics + reference.tolerance)[outcome.shown]
    is_far_below = observed < null.mean(axis=0) - _LEAST_Z * null.std(axis=0)
    is_rare = np.mean(null <= observed, axis=0) <= _MOST_BELOW
    if not np.any(is_far_below & is_rare):
        return None
    cause = "a link within the groups seems to run against the one between them, and the test cannot see that"
    return Caution(
        SuspectInputWarning,
        f"{cause.capitalize()}. Test each group by itself, or subtract each group's mean from both sides "
        "first, with two labels coded as 0 and 1.",
        cause,
        cuts_both_ways=True,
    )
