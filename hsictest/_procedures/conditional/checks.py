"""Check what the regressions on the covariates have left."""

import math

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import make_sample
from hsictest._diagnostics import misfit
from hsictest._diagnostics.clusters import few_clusters
from hsictest._procedures.conditional.fitting import SharedFit
from hsictest._regression.adjustment import AdjustedColumn
from hsictest._regression.moran import link_between_neighbours
from hsictest._typing import Array
from hsictest._warnings import Caution


def doubt_about_clusters(clusters: Array | None, alpha: float) -> Caution | None:
    if clusters is None:
        return None
    advice = "If each is a series in time, test it with hsic_series_test. Otherwise pass them as strata."
    return few_clusters(clusters, alpha, sought="link", advice=advice)


def doubts_about_fit(fit: SharedFit) -> list[Caution]:
    """The design's own checks come first, as rows with memory would also look like a missed effect."""
    x = [_residuals_of(fit, each) for each in fit.x]
    y = [_residuals_of(fit, each) for each in fit.y]
    of_design = fit.dataset.design.cautions(make_sample(x, y).sides)
    if of_design:
        return of_design
    missed = _missed_effect(fit)
    return [missed] if missed else []


def _residuals_of(fit: SharedFit, adjusted: AdjustedColumn) -> Column:
    """Columns may follow the order of the rows as long as the covariates account for that."""
    values = adjusted.column.values
    if not adjusted.is_rescaled:
        values = fit.span.residuals(values).round(9)
    if fit.contrasts:
        values = fit.contrasts.of_x(values[None])[0].round(9)
    return Column(adjusted.column.name, values)


def _missed_effect(fit: SharedFit) -> Caution | None:
    if not (len(fit.x_residuals) and len(fit.y_residuals)):
        return None
    x, y = misfit.strongest_features(fit.x_residuals, fit.y_residuals)
    if fit.worst is not None:
        return misfit.missed_effect(fit.worst, x, y)
    if fit.widened is not None:
        about_repair = misfit.curves_in_a_panel(fit.widened) or misfit.sparse_map(fit.widened, len(x))
        if about_repair or fit.contrasts is not None:
            return about_repair
    if misfit.is_worth_doubting(x, y, fit.dataset.design.clusters):
        shared = link_between_neighbours(fit.misfits, x, y)
        if shared is not None:
            return misfit.missed_effect(shared, x, y)
    # A repair already makes the rows count less where the fit is worst. Clusters may differ in any way.
    if fit.widened is not None or fit.has_cluster_effects:
        return None
    scales = np.asarray(math.prod(each.scale for each in (*fit.x, *fit.y)))
    return misfit.evidence_where_fit_is_worst(x, y, scales, fit.dataset.design.clusters)
