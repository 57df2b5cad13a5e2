"""From a fitted model to the result of its test. Python and R both come here."""

from typing import Any

import numpy as np

from hsictest._inference.settings import Settings
from hsictest._language import argument
from hsictest._models.base import Model
from hsictest._models.generalised import LeastSquares
from hsictest._models.terms import read_choice, read_clusters
from hsictest._problems.solve import solve
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.residual.flipping import flipping_problem
from hsictest._procedures.residual.refitting import refitting_problem
from hsictest._report.result import TestResult, result_of
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing


@keeps_warnings
def residual_test(model: Model, x: Any, clusters: Any, settings: Settings) -> TestResult:
    _check_numbers(model)
    choice = read_choice(model, x)
    codes = read_clusters(model, clusters)
    with showing(settings.progress), one_blas_thread():
        if isinstance(model, LeastSquares) and codes is None:
            problem = refitting_problem(model, choice, settings)
        else:
            problem = flipping_problem(model, choice, codes, settings)
        return result_of(solve(problem, settings))


def _check_numbers(model: Model) -> None:
    if not all(np.isfinite(part).all() for part in model.numbers):
        raise ValueError(
            "The model has missing or infinite values. Make them all NaN, and fit it with "
            f"{argument('missing', 'drop')}."
        )
    if model.fitted is not None and not np.isfinite(model.fitted[model.rows]).all():
        raise ValueError(
            "The fit failed: some of its fitted values are not numbers. Rescale or simplify the model."
        )
