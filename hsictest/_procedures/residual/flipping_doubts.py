"""What casts doubt on the test that flips signs."""

from collections.abc import Iterator

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._models.base import Errors, Model
from hsictest._models.generalised import Generalised
from hsictest._procedures.residual import checks
from hsictest._procedures.residual.dependent_errors import dependent_errors
from hsictest._typing import Array
from hsictest._warnings import Caution


def doubts(
    model: Model, errors: Errors, dataset: Dataset, clusters: Array | None, alpha: float
) -> Iterator[Caution | None]:
    yield from errors.cautions
    if not model.converged and not errors.cautions:
        yield checks.NOT_CONVERGED
    if clusters is not None:
        yield checks.few_clusters(clusters, alpha)
    elif isinstance(model, Generalised):
        yield checks.robust_covariance(model.cov_type) or _dependent_errors(model, errors, dataset)


def _dependent_errors(model: Generalised, errors: Errors, dataset: Dataset) -> Caution | None:
    # Rows that were repeated for their weights follow each other, whatever their errors.
    if len(model.rows) > len(np.unique(model.rows)):
        return None
    mean = errors.mean
    # These columns are orthonormal, and span what the fit took from the residuals.
    basis = np.sign(mean.gradient) * np.sqrt(mean.gradient * mean.weighted)
    return dependent_errors(dataset, basis, model.response[model.rows], by_ranks=False)
