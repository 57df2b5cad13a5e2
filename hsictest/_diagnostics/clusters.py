"""Notice clusters that are too few, or too unequal, for a test that flips their signs."""

from collections.abc import Hashable, Sequence

import numpy as np

from hsictest._language import argument
from hsictest._naming import names
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, UnreachableAlphaWarning

_FEWEST_CLUSTERS = 9


def few_clusters(clusters: Array, alpha: float, *, sought: str, advice: str) -> Caution | None:
    """`sought` is what the test looks for, and `advice` what to do if it cannot reject."""
    sizes = np.bincount(clusters)
    if 2.0 ** (1 - len(sizes)) > alpha:
        return Caution(
            UnreachableAlphaWarning,
            f"With {len(sizes)} cluster(s), too few signs can be flipped to reach "
            f"{argument('alpha', alpha)}. {advice}",
            f"there are only {len(sizes)} cluster(s)",
        )
    # So many equal clusters would give a mean the same precision.
    effective = sizes.sum() ** 2 / np.sum(sizes**2)
    if effective >= _FEWEST_CLUSTERS:
        return None
    cause = f"the {len(sizes):,} clusters are worth about {effective:.0f} of equal size"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}. With so few, the test can see only a gross {sought}, and its level is rough.",
        f"{cause}, too few to trust the test",
        cuts_both_ways=True,
    )


def crossed_into_single_rows(labels: Sequence[Hashable]) -> Caution:
    """Regression software reads a unit and a time as clustering in two ways."""
    cause = f"each combination of {names(labels)} is a single row, so the clusters allow for nothing"
    return Caution(
        InexactLevelWarning,
        f"E{cause[1:]}. Several columns name one cluster together; they do not cluster in two ways. In a "
        "panel, pass only the unit as clusters, and put the time among the covariates.",
        f"{cause}, and the p-value may be far too small",
    )
