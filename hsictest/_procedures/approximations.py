"""The single test with a fitted null distribution in place of resampling."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsictest._data.sample import Sample
from hsictest._designs.dataset import Dataset
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.summaries.invariants import can_vary, exact_invariants
from hsictest._inference.fits import TRUSTED_SKEWNESS, PearsonFit
from hsictest._inference.outcome import Outcome, Reference
from hsictest._inference.settings import Settings
from hsictest._inference.tally import Tally
from hsictest._kernels.members import Members
from hsictest._language import argument
from hsictest._problems.problem import Problem
from hsictest._problems.two_sides import SampledSides
from hsictest._procedures.permutation import column_tests_for_later
from hsictest._running.progress import showing
from hsictest._statistics.biased import biased_from_unbiased, biased_with_itself, centred_diagonal
from hsictest._statistics.hsic import permutation_moments
from hsictest._warnings import Caution, InexactLevelWarning

APPROXIMATIONS = {"pearson3": "Pearson III approximation", "gamma": "gamma approximation"}
# Where the gamma fit leaves out more than this share of the variance, it rejects about twice too often.
_MOST_LEFT_OUT = 0.5
# Its variance has the factor (n − 4)(n − 5).
_FEWEST_FOR_GAMMA = 6


class _Fitted(NamedTuple):
    statistic: float
    pvalue: float
    critical_value: float
    cautions: tuple[Caution, ...] = ()


def approximate_problem(
    dataset: Dataset, members: Members, settings: Settings, null: str, method: str
) -> Problem:
    chosen = argument("null", null)
    exact = argument("null", "permutation")
    if not dataset.design.null(dataset).is_unrestricted:
        raise ValueError(
            f"{chosen} assumes that all rows are exchangeable. With strata or clusters, use {exact}."
        )
    if dataset.has_matrix:
        raise ValueError(f"{chosen} needs columns. With Distances or Gram, use {exact}.")
    if null == "gamma" and dataset.nobs < _FEWEST_FOR_GAMMA:
        raise ValueError(
            f"{chosen} needs at least {_FEWEST_FOR_GAMMA} rows, not {dataset.nobs}. Use {exact}."
        )
    question = SampledSides(dataset, members, column_tests_for_later(dataset, settings))
    return Problem(f"{method}, {APPROXIMATIONS[null]}", _FittedNull(dataset, members, null), question)


@dataclass(frozen=True)
class _FittedNull:
    sample: Sample
    members: Members
    law: str

    def outcome(self, settings: Settings) -> Outcome:
        with showing(settings.progress):
            if can_vary(*self.members.kernels[0]):
                fitted = self._checked_fit(settings.alpha)
                # No ordering of the rows is rarer than one in n!.
                floor = max(math.exp(-math.lgamma(self.sample.nobs + 1)), 1e-300)
            else:
                fitted = _Fitted(statistic=0.0, pvalue=1.0, critical_value=math.inf)
                floor = 1.0
        reference = Reference(
            distribution=np.empty((0, 1)),
            levels=np.array([settings.alpha]),
            critical_values=np.array([fitted.critical_value]),
            smallest_pvalue=floor,
            cautions=fitted.cautions,
            caveat="The p-value is approximate.",
        )
        return Outcome(
            statistics=np.array([fitted.statistic]),
            pvalue=min(1.0, max(fitted.pvalue, floor)),
            best=0,
            leading=np.array([True]),
            resampling=f"{APPROXIMATIONS[self.law]}, no resampling",
            tally=Tally(),
            reference=reference,
        )

    def _checked_fit(self, alpha: float) -> _Fitted:
        fitted = self._pearson3(alpha) if self.law == "pearson3" else self._gamma(alpha)
        rough = PearsonFit(*permutation_moments(self.members.kernels))
        if self.law == "gamma" and self._variance_left_out() > _MOST_LEFT_OUT:
            at_least = _from_tail(rough, fitted.statistic, alpha)
            caution = self._unreliable("they are outliers", remedy=" The p-value is at least Pearson III's.")
            return _Fitted(
                statistic=fitted.statistic,
                pvalue=max(fitted.pvalue, at_least.pvalue),
                critical_value=max(fitted.critical_value, at_least.critical_value),
                cautions=(caution,),
            )
        skewness = rough.skewness[0]
        if skewness > TRUSTED_SKEWNESS:
            caution = self._unreliable(f"its null skewness is {skewness:.1f}")
            return fitted._replace(cautions=(caution,))
        return fitted

    def _pearson3(self, alpha: float) -> _Fitted:
        fit = PearsonFit(*permutation_moments(self.members.kernels, exact_invariants))
        statistic = precise_statistics(self.members.kernels, self.sample.pairing)[0]
        return _from_tail(fit, statistic, alpha)

    def _gamma(self, alpha: float) -> _Fitted:
        """Fit the large-sample mean and variance of the V-statistic, as in Gretton and others (2008)."""
        from scipy.special import gammaincc, gammainccinv

        n = self.sample.nobs
        x, y = self.members.kernels[0]
        pairing = self.sample.pairing
        x_diagonal = centred_diagonal(x)
        y_diagonal = centred_diagonal(y)[pairing]
        unbiased = precise_statistics(self.members.kernels, pairing)[0]
        biased = biased_from_unbiased(unbiased, x_diagonal, y_diagonal)
        mean = x_diagonal.sum() * y_diagonal.sum() / (n * (n - 1) ** 2)
        variance = 2 * (n - 4) * (n - 5) / math.perm(n, 4) * biased_with_itself(x) * biased_with_itself(y)
        shape = mean**2 / variance
        scale = variance / mean
        pvalue = float(gammaincc(shape, max(biased, 0.0) / scale))
        # The critical value is moved to the scale of the U-statistic, which is the one reported.
        critical_value = unbiased + (scale * gammainccinv(shape, alpha) - biased) * n / (n - 3)
        return _Fitted(unbiased, pvalue, critical_value)

    def _variance_left_out(self) -> float:
        """Return the null variance of the V-statistic's diagonal terms, over the variance that gamma fits."""
        of_sides = (
            centred_diagonal(kernel).var() / biased_with_itself(kernel) for kernel in self.members.kernels[0]
        )
        return math.prod(of_sides) / (2 * self.sample.nobs)

    def _unreliable(self, evidence: str, remedy: str = "") -> Caution:
        name = APPROXIMATIONS[self.law]
        return Caution(
            InexactLevelWarning,
            f"A few rows dominate the statistic ({evidence}), so the {name} is unreliable here.{remedy} "
            f"Use {argument('null', 'permutation')}.",
            f"a few rows dominate the statistic, so the {name} is unreliable",
        )


def _from_tail(fit: PearsonFit, statistic: float, alpha: float) -> _Fitted:
    pvalue = math.exp(fit.log_tail(np.array([statistic]))[0])
    critical_value = fit.quantile(math.log(alpha))[0]
    return _Fitted(statistic, pvalue, critical_value)
