"""The problem of the theoretical test: the observed statistics against a calibration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from hsictest._designs.dataset import Dataset
from hsictest._engines.summaries.invariants import can_vary
from hsictest._inference.corrections.base import Correction
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.corrections.two_stage import two_stage
from hsictest._inference.outcome import Outcome
from hsictest._inference.resampler import Resampler
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._nulls.simulated.sources import observed_statistics
from hsictest._nulls.simulated.stored import StoredNull
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.two_sides import TwoSides
from hsictest._procedures.permutation import column_tests_for_later
from hsictest._procedures.theoretical.checks import wrong_margins
from hsictest._statistics.base import Precomputed
from hsictest._typing import Array
from hsictest._warnings import Caution

# Simulated and observed statistics may come from different engines, so ties allow for their error.
_TIE_SHARE_OF_SD = 5e-4
#: A calibration's correction does not depend on the data, so it is worked out once.
_corrections: WeakKeyDictionary[NullCalibration, Correction] = WeakKeyDictionary()


def theoretical_problem(
    dataset: Dataset, calibration: NullCalibration, settings: Settings, *, on_ranks: bool
) -> Problem:
    members, observed = observed_statistics(dataset, calibration._choice, ranked=on_ranks)
    name = "Theoretical HSIC test on ranks" if on_ranks else "Theoretical HSIC test"
    method = f"{name}, {calibration._choice.label}"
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
        # No pairing of these rows could have given another p-value.
        reference = replace(outcome.reference, smallest_pvalue=1.0, cautions=())
        return replace(outcome, pvalue=1.0, reference=reference)

    def _correction(self, resampler: Resampler, observed: Array) -> Correction:
        calibration = self.calibration
        if calibration not in _corrections:
            make_correction = pooled if calibration.correction == "pooled" else two_stage
            _corrections[calibration] = make_correction(resampler, observed, calibration.n_correction)
        return _corrections[calibration]


@dataclass(frozen=True, eq=False, kw_only=True)
class _KnownMargins(TwoSides):
    calibration: NullCalibration

    def cautions(self, outcome: Outcome, alpha: float) -> Iterator[Caution | None]:
        yield from wrong_margins(self.sample, self.calibration)
        yield from super().cautions(outcome, alpha)
