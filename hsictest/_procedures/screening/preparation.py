"""From the arguments that the screening functions share to a `Workload`."""

from collections.abc import Sequence
from typing import Any

from hsictest import _validation as check
from hsictest._checks.counts import warn_if_counts
from hsictest._data.columns import Column
from hsictest._designs.base import Design
from hsictest._designs.given import among_covariates, read_given
from hsictest._designs.independent import IndependentRows
from hsictest._designs.reading import read_design, with_weights
from hsictest._inference.settings import Settings, read_settings
from hsictest._procedures.screening.candidates import Candidate
from hsictest._procedures.screening.workload import Workload
from hsictest._readers.arguments import covariates_of, grouping, places_of, weights_of
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import Table
from hsictest._typing import Seed


def read_screen_settings(
    n_resamples: int | None,
    alpha: float,
    early_stop: bool,
    rng: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> Settings:
    """Without `n_resamples`, the screen sets it once it knows how many tests there are."""
    if n_resamples is None:
        n_resamples = 1
    return read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress)


def prepare(
    table: Table,
    sides: Sequence[Candidate],
    settings: Settings,
    *,
    strata: Any,
    clusters: Any,
    missing: str,
    given: Any = None,
    freq_weights: Any = None,
    survey: Any = None,
    has_target: bool = True,
    takes_weights: bool = True,
) -> Workload:
    """With `has_target`, the last side is y."""
    raw_strata = grouping(table, strata, "strata")
    raw_clusters = grouping(table, clusters, "clusters")
    raw_given = covariates_of(table, given)
    raw_weights = weights_of(table, freq_weights, survey)
    shared = [*raw_strata, *raw_clusters, *raw_given, *(raw_weights.columns if raw_weights else [])]
    tested = [raw for side in sides for raw in side.raw]

    design: Design = IndependentRows(0)
    if tested:
        check_aligned([*tested, *shared])
        design = read_design([*tested, *raw_given], raw_strata, raw_clusters, places_of(clusters))
        target = sides[-1].raw if has_target else []
        screened = tested[: len(tested) - len(target)]
        if raw_weights is None:
            warn_if_counts(table, [*target, *shared], among=screened, takes_weights=takes_weights)

    covariates: tuple[Column, ...] = ()
    if given is not None:
        covariates, design = read_given(raw_given, design)
        if repeated := among_covariates(sides[-1].columns, covariates):
            raise ValueError(repeated)
    check.one_of("missing", missing, ("drop", "raise"))
    columns = [side.columns for side in sides]
    if tested:
        design = with_weights(design, raw_weights, [each for side in columns for each in side], covariates)
    return Workload(sides=columns, design=design, given=covariates, missing=missing, settings=settings)
