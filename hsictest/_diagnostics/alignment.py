"""Notice clusters that have skipped visits, which nothing in the table records."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._data.ranks import centred_ranks
from hsictest._data.side import Side
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

_THRESHOLD_T = 2.5
_FEWEST_CLUSTERS = 8


def skipped_visits(sides: Sequence[Side], subject: str, clusters: Array, places: Array) -> Caution | None:
    """Rows are matched by their place in the cluster, so a skipped visit moves two sides along together."""
    lengths = np.zeros(clusters.max() + 1, dtype=np.int64)
    np.maximum.at(lengths, clusters, places + 1)
    if np.ptp(lengths) == 0 or len(lengths) < _FEWEST_CLUSTERS:
        return None

    def is_ahead(side: Side) -> bool:
        return any(_lead(column.values, clusters, places, lengths) >= _THRESHOLD_T for column in side.columns)

    if sum(map(is_ahead, sides)) < 2:
        return None
    return Caution(
        InexactLevelWarning,
        f"On {subject}, rows of the shorter clusters look like later rows of the longer ones, as when "
        "visits were skipped or removed. Rows are matched by their order in the cluster, so a shared trend "
        "would then pass for dependence. Pass the visit as strata too, or keep skipped visits as rows with "
        "missing values.",
        "some clusters seem to have skipped visits, so the p-value may be far too small",
    )


def _lead(values: Array, clusters: Array, places: Array, lengths: Array) -> float:
    """Return a t for shorter clusters being further along the common course, at the same place."""
    ranks = centred_ranks(values, np.zeros_like(places))
    course = np.bincount(places, ranks) / np.bincount(places).clip(1)
    ahead = (ranks - course[places]) * np.gradient(course)[places]
    leads = np.bincount(clusters, ahead) / np.bincount(clusters)
    if np.ptp(leads) < 1e-12:
        return 0.0
    correlation = np.corrcoef(leads, -lengths)[0, 1]
    unexplained = max(1 - correlation**2, 1e-12)
    return float(correlation * math.sqrt((len(leads) - 2) / unexplained))
