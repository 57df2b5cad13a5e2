"""Notice clusters that have skipped visits, which nothing in the table records."""

import math

import numpy as np

from hsictest._data.layout import centred_ranks, places_in
from hsictest._data.sample import Sample
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

_EVIDENCE, _FEWEST_CLUSTERS = 2.5, 8


def skipped_visits(sample: Sample) -> Caution | None:
    """Rows are matched by their place in the cluster, so a skipped visit moves both sides along together."""
    layout = sample.layout
    if layout.clusters is None or layout.strata_are_visits:
        return None
    places = places_in(layout.clusters) if layout.original_places is None else layout.original_places
    lengths = np.zeros(layout.clusters.max() + 1, dtype=np.int64)
    np.maximum.at(lengths, layout.clusters, places + 1)
    if np.ptp(lengths) == 0 or len(lengths) < _FEWEST_CLUSTERS:
        return None
    for side in (sample.x, sample.y):
        leads = (_lead(column.values, layout.clusters, places, lengths) for column in side.columns)
        if max(leads) < _EVIDENCE:
            return None
    return Caution(
        InexactLevelWarning,
        "On both sides, rows of the shorter clusters look like later rows of the longer ones, as when "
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
    return float(correlation * math.sqrt((len(leads) - 2) / max(1 - correlation**2, 1e-12)))
