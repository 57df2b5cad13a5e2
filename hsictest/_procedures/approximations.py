"""The single test with a fitted null distribution in place of resampling."""

import math

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.summaries.invariants import exact_invariants, rough_invariants
from hsictest._inference.fits import TRUSTED_SKEWNESS, Fit
from hsictest._inference.outcome import Outcome, Reference
from hsictest._inference.settings import Settings
from hsictest._inference.tally import Tally
from hsictest._kernels.members import Members
from hsictest._procedures.results import build_result, cautions_about
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._statistics.biased import biased_from_unbiased, biased_with_itself, centred_diagonal
from hsictest._statistics.hsic import permutation_moments
from hsictest._warnings import Caution, InexactLevelWarning

APPROXIMATIONS = {"pearson3": "Pearson III approximation", "gamma": "gamma approximation"}
# Past this share the gamma fit rejects about twice too often.
_MOST_LEFT_OUT = 0.5


def approximate_test(
    sample: Sample, members: Members, settings: Settings, null: str, method: str
) -> TestResult:
    if sample.layout.is_grouped:
        raise ValueError(
            f'null="{null}" assumes that all rows are exchangeable. '
            'With strata or clusters, use null="permutation".'
        )
    if sample.x.is_matrix or sample.y.is_matrix:
        raise ValueError(f'null="{null}" needs columns. With Distances or Gram, use null="permutation".')
    if null == "gamma" and sample.nobs < 6:
        raise ValueError(f'null="gamma" needs at least 6 rows, not {sample.nobs}. Use null="permutation".')
    with showing(settings.progress):
        live = all(rough_invariants(kernel).norm > 0 for kernel in members.kernels[0])
        statistic, pvalue, critical, caution = 0.0, 1.0, math.inf, None
        if live:
            statistic, pvalue, critical = (_pearson3 if null == "pearson3" else _gamma)(
                sample, members, settings.alpha
            )
            fit = Fit(*permutation_moments(members.kernels))
            if fit.skewness[0] > TRUSTED_SKEWNESS:
                caution = _unreliable(null, f"its null skewness is {fit.skewness[0]:.1f}")
            if null == "gamma" and _variance_left_out(members) > _MOST_LEFT_OUT:
                caution = _unreliable(null, "they are outliers", " The p-value is at least Pearson III's.")
                pvalue = max(pvalue, math.exp(fit.log_tail(np.array([statistic]))[0]))
                critical = max(critical, fit.quantile(math.log(settings.alpha))[0])
        # No ordering of the rows is rarer than one in n!.
        floor = max(math.exp(-math.lgamma(sample.nobs + 1)), 1e-300)
        pvalue = min(1.0, max(pvalue, floor))
        reference = Reference(
            np.empty((0, 1)), np.array([settings.alpha]), np.array([critical]), floor if live else 1.0,
            (caution,) if caution else (), caveat="The p-value is approximate.",
        )  # fmt: skip
        name, reported = APPROXIMATIONS[null], np.array([statistic])
        outcome = Outcome(reported, pvalue, 0, np.array([True]), f"{name}, no resampling", Tally(), reference)
        cautions = cautions_about(sample, members.kernels, outcome, settings.alpha)
        return build_result(sample, members, outcome, reported, cautions, f"{method}, {name}", settings)


def _unreliable(null: str, evidence: str, remedy: str = "") -> Caution:
    return Caution(
        InexactLevelWarning,
        f"A few rows dominate the statistic ({evidence}), so the {APPROXIMATIONS[null]} is unreliable here."
        f'{remedy} Use null="permutation".',
        f"a few rows dominate the statistic, so the {APPROXIMATIONS[null]} is unreliable",
    )


def _variance_left_out(members: Members) -> float:
    """Return the null variance of the V-statistic's diagonal terms, over the variance that gamma fits."""
    x, y = members.kernels[0]
    return math.prod(centred_diagonal(k).var() / biased_with_itself(k) for k in (x, y)) / (2 * x.nobs)


def _pearson3(sample: Sample, members: Members, alpha: float) -> tuple[float, float, float]:
    fit = Fit(*permutation_moments(members.kernels, exact_invariants))
    statistics = precise_statistics(members.kernels, sample.pairing)
    return statistics[0], math.exp(fit.log_tail(statistics)[0]), fit.quantile(math.log(alpha))[0]


def _gamma(sample: Sample, members: Members, alpha: float) -> tuple[float, float, float]:
    """Fit the large-sample mean and variance of the V-statistic, as in Gretton and others (2008)."""
    from scipy.special import gammaincc, gammainccinv

    n, (x, y), pairing = sample.nobs, members.kernels[0], sample.pairing
    x_diagonal, y_diagonal = centred_diagonal(x), centred_diagonal(y)[pairing]
    unbiased = precise_statistics(members.kernels, pairing)[0]
    biased = biased_from_unbiased(unbiased, x_diagonal, y_diagonal)
    mean = x_diagonal.sum() * y_diagonal.sum() / (n * (n - 1) ** 2)
    variance = 2 * (n - 4) * (n - 5) / math.perm(n, 4) * biased_with_itself(x) * biased_with_itself(y)
    shape, scale = mean**2 / variance, variance / mean
    # The critical value is moved to the scale of the U-statistic, which is the one reported.
    critical = unbiased + (scale * gammainccinv(shape, alpha) - biased) * n / (n - 3)
    return unbiased, float(gammaincc(shape, max(biased, 0.0) / scale)), critical
