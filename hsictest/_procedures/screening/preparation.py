"""From the arguments that the screening functions share to a `Workload`."""

from collections.abc import Sequence
from typing import Any

from hsictest import _validation as check
from hsictest._data.arguments import covariates_of, grouping, places_of
from hsictest._data.counts import warn_if_counts
from hsictest._data.given import among_covariates, with_covariates
from hsictest._data.layout import Layout, read_layout
from hsictest._data.pairing import check_aligned
from hsictest._data.tables import Table
from hsictest._inference.settings import read_settings
from hsictest._procedures.screening.candidates import Candidate
from hsictest._procedures.screening.workload import Workload


def prepare(
    table: Table, sides: Sequence[Candidate], strata: Any, clusters: Any, missing: str,
    n_resamples: int | None, *options: Any, given: Any = None, has_target: bool = True,
) -> Workload:  # fmt: skip
    """`options` are the further arguments of `read_settings`. With `has_target`, the last side is y."""
    settings = read_settings(1 if n_resamples is None else n_resamples, *options)
    groups = grouping(table, strata, "strata"), grouping(table, clusters, "clusters")
    used = [raw for side in sides for raw in side.raw]
    covariates, layout = covariates_of(table, given), Layout(0)
    if used:
        check_aligned([*used, *groups[0], *groups[1], *covariates])
        layout = read_layout([*used, *covariates], *groups, places_of(clusters))
        target = sides[-1].raw if has_target else []
        alike = used[: len(used) - len(target)]
        warn_if_counts(table, [*target, *groups[0], *groups[1], *covariates], among=alike)
    if given is not None:
        layout = with_covariates(layout, covariates)
        if problem := among_covariates(sides[-1].columns, layout):
            raise ValueError(problem)
    return Workload(
        [side.columns for side in sides],
        layout,
        check.one_of("missing", missing, ("drop", "raise")),
        settings,
    )
