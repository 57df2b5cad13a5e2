"""The HSIC test against a simulated null."""

from collections.abc import Sequence
from typing import Any, Literal

from hsictest import _validation as check
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._kernels.collection import Collection
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._problems.solve import solve
from hsictest._procedures.calibrate import calibrate_null
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.theoretical.checks import check_options_agree, check_rows_and_columns, check_untied
from hsictest._procedures.theoretical.defaults import DefaultCount, DefaultName, unmarked
from hsictest._procedures.theoretical.problem import theoretical_problem
from hsictest._report.result import TestResult, result_of
from hsictest._typing import Seed, WidthLike

_DEFAULT_BANDWIDTHS: Any = DefaultName("diagonal")
_DEFAULT_CORRECTION: Any = DefaultName("two-stage")
_DEFAULT_N_RESAMPLES = DefaultCount(20_000)
_DEFAULT_N_CORRECTION = DefaultCount(5_000)


@keeps_warnings
def hsic_theoretical_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    null: Any = None,
    bandwidths: str | Collection | Sequence[tuple[WidthLike, WidthLike]] = _DEFAULT_BANDWIDTHS,
    weights: Literal["uniform", "exponential"] | Sequence[float] | None = None,
    correction: Literal["two-stage", "pooled"] = _DEFAULT_CORRECTION,
    n_resamples: int = _DEFAULT_N_RESAMPLES,
    n_correction: int = _DEFAULT_N_CORRECTION,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Test whether x and y are independent, against a null simulated from their known margins.

    This is the paper's Algorithm 1. It is valid only if the data really have the stated margins, and
    warns when they plainly do not.

    Parameters
    ----------
    data, x, y
        A table and column names, or the values of the two sides, as in `hsic_indep_test`.
    null : callable, pair of distributions, NullCalibration, or None
        As in `calibrate_null`, or its result. A calibration brings its own bandwidths, weights, correction,
        numbers of samples and seed, and any of the first four that is passed must agree with it.
    bandwidths, weights, correction, n_resamples, n_correction
        As in `calibrate_null`.
    alpha, missing, rng, n_jobs, progress
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import calibrate_null, hsic_theoretical_test, simulate
    >>> model = simulate.circles(1)
    >>> calibration = calibrate_null(model, 100, n_resamples=2000, n_correction=500, rng=0)
    >>> x, y = model(100, np.random.default_rng(1))
    >>> hsic_theoretical_test(x, y, null=calibration).reject
    True
    """
    alpha = check.number("alpha", alpha, 0, 1)
    on_ranks = null is None or (isinstance(null, NullCalibration) and null._margins is None)
    dataset = read_dataset(data, x, y, missing=missing)
    if on_ranks:
        check_untied(dataset)

    options: dict[str, Any] = {
        "bandwidths": bandwidths,
        "weights": weights,
        "correction": correction,
        "n_resamples": n_resamples,
        "n_correction": n_correction,
    }
    if isinstance(null, NullCalibration):
        calibration = null
        check_rows_and_columns(dataset, calibration)
        check_options_agree(dataset, calibration, options)
    else:
        options = {name: unmarked(value) for name, value in options.items()}
        if null is not None:
            # A few samples show a mismatch of columns before the long simulation is spent on it.
            pilot_options: dict[str, Any] = options | {"n_resamples": 1, "n_correction": 1}
            pilot = calibrate_null(null, dataset.nobs, **pilot_options, rng=0, progress=False)
            check_rows_and_columns(dataset, pilot)
        calibration = calibrate_null(null, dataset.nobs, **options, rng=rng, n_jobs=n_jobs, progress=progress)

    settings = Settings(calibration.n_resamples, alpha, seed=calibration.seed)
    problem = theoretical_problem(dataset, calibration, settings, on_ranks=on_ranks)
    return result_of(solve(problem, settings))
