"""The HSIC test against a simulated null."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from hsictest import _validation as check
from hsictest._data.sample import Sample
from hsictest._designs.dataset import Dataset
from hsictest._designs.reading import read_dataset
from hsictest._engines.summaries.invariants import can_vary
from hsictest._inference.corrections.base import Correction
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.corrections.two_stage import two_stage
from hsictest._inference.outcome import Outcome
from hsictest._inference.resampler import Resampler
from hsictest._inference.settings import Settings
from hsictest._kernels.collection import Collection, choose
from hsictest._kernels.members import Members
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._nulls.simulated.margins import contradiction
from hsictest._nulls.simulated.sources import observed_statistics
from hsictest._nulls.simulated.stored import StoredNull
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.solve import solve
from hsictest._problems.two_sides import TwoSides
from hsictest._procedures.calibrate import calibrate_null
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.permutation import column_tests_for_later
from hsictest._report.result import TestResult, result_of
from hsictest._statistics.base import Precomputed
from hsictest._typing import Array, Seed, WidthLike
from hsictest._warnings import Caution, InexactLevelWarning

# Simulated and observed statistics may come from different engines, so ties allow for their error.
_TIE_SHARE_OF_SD = 5e-4
#: A calibration's correction does not depend on the data, so it is worked out once.
_corrections: WeakKeyDictionary[NullCalibration, Correction] = WeakKeyDictionary()


class _DefaultName(str):
    """A default, as opposed to the same value passed on purpose, which must agree with a calibration."""


class _DefaultCount(int):
    """Likewise."""


_DIAGONAL: Any = _DefaultName("diagonal")
_TWO_STAGE: Any = _DefaultName("two-stage")
_RESAMPLES, _FOR_CORRECTION = _DefaultCount(20_000), _DefaultCount(5_000)


@keeps_warnings
def hsic_theoretical_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    null: Any = None,
    bandwidths: str | Collection | Sequence[tuple[WidthLike, WidthLike]] = _DIAGONAL,
    weights: Literal["uniform", "exponential"] | Sequence[float] | None = None,
    correction: Literal["two-stage", "pooled"] = _TWO_STAGE,
    n_resamples: int = _RESAMPLES,
    n_correction: int = _FOR_CORRECTION,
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
    sample = read_dataset(data, x, y, missing=missing)
    if on_ranks:
        _check_untied(sample)
    options: dict[str, Any] = {
        "bandwidths": bandwidths, "weights": weights, "correction": correction,
        "n_resamples": n_resamples, "n_correction": n_correction,
    }  # fmt: skip
    if isinstance(null, NullCalibration):
        _check_fits(sample, null)
        _check_no_conflict(sample, null, options)
    else:
        options = {name: _plain(value) for name, value in options.items()}
        # A few samples show a mismatch of columns before the long simulation is spent on it.
        brief: dict[str, Any] = options | {"n_resamples": 1, "n_correction": 1}
        if null is not None:
            _check_fits(sample, calibrate_null(null, sample.nobs, **brief, rng=0, progress=False))
        null = calibrate_null(null, sample.nobs, **options, rng=rng, n_jobs=n_jobs, progress=progress)

    settings = Settings(null.n_resamples, alpha, seed=null.seed)
    return result_of(solve(_problem(sample, null, settings, on_ranks=on_ranks), settings))


def _problem(
    dataset: Dataset, calibration: NullCalibration, settings: Settings, *, on_ranks: bool
) -> Problem:
    members, observed = observed_statistics(dataset, calibration._choice, ranked=on_ranks)
    method = f"Theoretical HSIC test{' on ranks' if on_ranks else ''}, {calibration._choice.label}"
    if len(observed) > 1:
        method += f", {calibration.correction} correction"
    later = column_tests_for_later(dataset, settings)
    question = _KnownMargins(dataset, members, later, calibration=calibration)
    return Problem(method, _Calibrated(calibration, members, observed), question)


@dataclass(frozen=True)
class _Calibrated:
    """The observed statistics, against those that a calibration holds."""

    calibration: NullCalibration
    members: Members
    observed: Array

    def outcome(self, settings: Settings) -> Outcome:
        calibration = self.calibration
        statistic = Precomputed(calibration._choice.weights, _TIE_SHARE_OF_SD * calibration._sd)
        null = StoredNull(calibration.null_distribution, calibration._second_batch)
        outcome = Resampling(statistic, null, self.observed, self._correction).outcome(settings)
        if self.observed.any():
            return outcome
        if any(can_vary(*member) for member in self.members.kernels):
            return replace(outcome, pvalue=1.0)
        return replace(
            outcome, pvalue=1.0, reference=replace(outcome.reference, smallest_pvalue=1.0, cautions=())
        )

    def _correction(self, resampler: Resampler, observed: Array) -> Correction:
        calibration = self.calibration
        if calibration not in _corrections:
            make = pooled if calibration.correction == "pooled" else two_stage
            _corrections[calibration] = make(resampler, observed, calibration.n_correction)
        return _corrections[calibration]


@dataclass(frozen=True, eq=False, kw_only=True)
class _KnownMargins(TwoSides):
    calibration: NullCalibration

    def cautions(self, outcome: Outcome, alpha: float) -> Iterator[Caution | None]:
        yield from _wrong_margins(self.sample, self.calibration)
        yield from super().cautions(outcome, alpha)


def _plain(value: Any) -> Any:
    if isinstance(value, _DefaultName):
        return str(value)
    return int(value) if isinstance(value, _DefaultCount) else value


def _check_untied(sample: Sample) -> None:
    for side in (sample.x, sample.y):
        if len(side.columns) > 1:
            cause = f"{list(side.names)} are several columns"
        elif side.is_constant or (side.codes is None and side.multiplicities.max() == 1):
            continue
        else:
            cause = f"column {side.names[0]!r} has ties"
        raise ValueError(
            f"The null of ranks needs one continuous column a side, but {cause}. Use hsic_indep_test or "
            "hsic_aggregated_test, which permute; or pass a simulator or a pair of distributions as null."
        )


def _check_fits(sample: Sample, calibration: NullCalibration) -> None:
    if sample.nobs != calibration.nobs:
        dropped = f" once {sample.nobs_dropped} incomplete ones are dropped" if sample.nobs_dropped else ""
        raise ValueError(
            f"The calibration is for {calibration.nobs} rows, but the data has {sample.nobs}{dropped}. "
            f"Calibrate again with nobs={sample.nobs}."
        )
    for name, side, margins in zip("xy", (sample.x, sample.y), calibration._margins or (), strict=False):
        if len(side.columns) != len(margins):
            raise ValueError(
                f"The null has {len(margins)} column(s) in {name}, but the data has {len(side.columns)}: "
                f"{list(side.names)}. Pass the columns that the null describes, in its order."
            )
        for column, margin in zip(side.columns, margins, strict=True):
            if column.is_numeric == isinstance(margin, dict):
                has, wanted = ("numbers", "labels") if column.is_numeric else ("labels", "numbers")
                raise ValueError(
                    f"Column {column.name!r} holds {has}, but the null has {wanted} there. Convert it."
                )


def _check_no_conflict(sample: Sample, calibration: NullCalibration, options: dict[str, Any]) -> None:
    for name, value in options.items():
        if value is None or isinstance(value, _DefaultName | _DefaultCount):
            continue
        if name in ("bandwidths", "weights"):
            p, q = (sum(column.is_numeric for column in side.columns) for side in (sample.x, sample.y))
            own = calibration._choice
            asked = choose(options["bandwidths"], options["weights"], sample.nobs, p, q)
            agrees = (asked.pairs, asked.relative) == (own.pairs, own.relative)
            agrees = agrees and (name == "bandwidths" or np.allclose(asked.weights, own.weights))
        else:
            agrees = value == getattr(calibration, name)
        if not agrees:
            raise ValueError(
                f"{name} differs from the calibration's own. Leave it out, or calibrate again with it."
            )


def _wrong_margins(sample: Sample, calibration: NullCalibration) -> Iterator[Caution]:
    columns = (*sample.x.columns, *sample.y.columns)
    margins = [margin for side in calibration._margins or () for margin in side]
    for column, margin in zip(columns, margins, strict=False):
        if (gap := contradiction(column, margin, len(columns))) is not None:
            yield Caution(
                InexactLevelWarning,
                f"Column {column.name!r} does not follow the margin stated in null (their distributions "
                f"differ by {gap:.2f}), so this p-value is not valid. Correct the null, or use "
                "hsic_indep_test.",
                f"{column.name} does not follow its stated margin, so the p-value is not valid",
            )
