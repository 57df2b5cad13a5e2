"""The single test with a fitted null distribution in place of resampling."""

import math

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.biased import biased_from_unbiased, biased_with_itself, centred_diagonal
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.invariants import exact_invariants, rough_invariants
from hsictest._kernels.pairs import KernelPairs
from hsictest._null.fits import TRUSTED_SKEWNESS, permutation_fit
from hsictest._procedures.outcome import Outcome, build_result, why_nothing_varies
from hsictest._procedures.resampling import unrestricted_fit
from hsictest._procedures.settings import Settings
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._warnings import Caution, InexactLevelWarning

NULL_KINDS = {"pearson3": "Pearson III approximation", "gamma": "gamma approximation"}
# Past this share the gamma fit rejects about twice too often.
_MOST_LEFT_OUT = 0.5


def approximate_test(
    sample: Sample, pairs: KernelPairs, settings: Settings, null: str, method: str
) -> TestResult:
    if sample.layout.is_grouped:
        raise ValueError(
            f'null="{null}" assumes that all rows are exchangeable. '
            'With strata or clusters, use null="permutation".'
        )
    if null == "gamma" and sample.nobs < 6:
        raise ValueError(f'null="gamma" needs at least 6 rows, not {sample.nobs}. Use null="permutation".')
    with showing(settings.progress):
        live = all(rough_invariants(kernel).norm > 0 for kernel in pairs.kernels[0])
        caution = None if live else why_nothing_varies(sample, pairs, settings.alpha)
        statistic, pvalue, critical = 0.0, 1.0, math.inf
        if live:
            statistic, pvalue, critical = (_pearson3 if null == "pearson3" else _gamma)(
                sample, pairs, settings.alpha
            )
            fit = unrestricted_fit(pairs)
            if fit.skewness[0] > TRUSTED_SKEWNESS:
                caution = _unreliable(null, f"its null skewness is {fit.skewness[0]:.1f}")
            if null == "gamma" and _variance_left_out(pairs) > _MOST_LEFT_OUT:
                caution = _unreliable(null, "they are outliers", " The p-value is at least Pearson III's.")
                pvalue = max(pvalue, math.exp(fit.log_tail(np.array([statistic]))[0]))
                critical = max(critical, fit.quantile(math.log(settings.alpha))[0])
        # No ordering of the rows is rarer than one in n!.
        floor = max(math.exp(-math.lgamma(sample.nobs + 1)), 1e-300)
        pvalue = min(1.0, max(pvalue, floor))
        outcome = Outcome(
            statistics=np.array([statistic]),
            best=0,
            pvalue=pvalue,
            smallest_pvalue=floor,
            own_pvalues=np.array([pvalue]),
            levels=np.array([settings.alpha]),
            critical_values=np.array([critical]),
            null=np.empty((0, 1)),
            null_kind=NULL_KINDS[null],
            cautions=[caution],
        )
        return build_result(
            sample, pairs, outcome, f"{method}, {NULL_KINDS[null]}", settings.alpha, settings.seed
        )


def _unreliable(null: str, evidence: str, remedy: str = "") -> Caution:
    return Caution(
        InexactLevelWarning,
        f"A few rows dominate the statistic ({evidence}), so the {NULL_KINDS[null]} is unreliable here."
        f'{remedy} Use null="permutation".',
        f"a few rows dominate the statistic, so the {NULL_KINDS[null]} is unreliable",
    )


def _variance_left_out(pairs: KernelPairs) -> float:
    """Return the null variance of the V-statistic's diagonal terms, over the variance that gamma fits."""
    x, y = pairs.kernels[0]
    return math.prod(centred_diagonal(k).var() / biased_with_itself(k) for k in (x, y)) / (2 * x.nobs)


def _pearson3(sample: Sample, pairs: KernelPairs, alpha: float) -> tuple[float, float, float]:
    x, y = pairs.kernels[0]
    fit = permutation_fit([(exact_invariants(x), exact_invariants(y))], sample.nobs)
    statistics = precise_statistics(pairs.kernels, sample.pairing)
    return statistics[0], math.exp(fit.log_tail(statistics)[0]), fit.quantile(math.log(alpha))[0]


def _gamma(sample: Sample, pairs: KernelPairs, alpha: float) -> tuple[float, float, float]:
    """Fit the large-sample mean and variance of the V-statistic, as in Gretton and others (2008)."""
    from scipy.special import gammaincc, gammainccinv

    n, (x, y), pairing = sample.nobs, pairs.kernels[0], sample.pairing
    x_diagonal, y_diagonal = centred_diagonal(x), centred_diagonal(y)[pairing]
    unbiased = precise_statistics(pairs.kernels, pairing)[0]
    biased = biased_from_unbiased(unbiased, x_diagonal, y_diagonal)
    mean = x_diagonal.sum() * y_diagonal.sum() / (n * (n - 1) ** 2)
    variance = 2 * (n - 4) * (n - 5) / math.perm(n, 4) * biased_with_itself(x) * biased_with_itself(y)
    shape, scale = mean**2 / variance, variance / mean
    # The critical value is moved to the scale of the U-statistic, which is the one reported.
    critical = unbiased + (scale * gammainccinv(shape, alpha) - biased) * n / (n - 3)
    return unbiased, float(gammaincc(shape, max(biased, 0.0) / scale)), critical
