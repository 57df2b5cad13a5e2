"""The HSIC statistic, without a test."""

import math
from typing import Any, Literal

from hsictest import _validation as check
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._designs.reading import read_dataset
from hsictest._diagnostics.outliers import warn_if_one_value_sets_bandwidth
from hsictest._engines.evaluator import precise_statistics
from hsictest._inference.settings import is_ranked
from hsictest._kernels.collection import choose_one
from hsictest._kernels.members import KERNELS, Members, make_members
from hsictest._kernels.points import Gaussian
from hsictest._kernels.side_kernel import SideKernel
from hsictest._language import argument
from hsictest._statistics.biased import biased_from_unbiased, biased_with_itself, centred_diagonal
from hsictest._statistics.effect_size import effect_size
from hsictest._typing import WidthLike


def hsic(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    bandwidth: WidthLike | tuple[WidthLike, WidthLike] = "sd",
    kernel: Literal["gaussian", "laplace", "distance"] = "gaussian",
    estimator: Literal["unbiased", "biased"] = "unbiased",
    scale: Literal["unit", "density", "correlation"] = "unit",
    transform: Literal["rank"] | None = None,
    standardize: bool = True,
    missing: Literal["drop", "raise"] = "drop",
) -> float:
    """Measure the dependence between x and y by the Hilbert-Schmidt independence criterion.

    Parameters
    ----------
    data, x, y
        A table and column names, or the values of the two sides, as in `hsic_indep_test`.
    bandwidth, kernel, transform, standardize
        As in `hsic_single_test`.
    estimator : {"unbiased", "biased"}
        The paper's U-statistic, which can be negative, or the V-statistic that most other tools report.
    scale : {"unit", "density", "correlation"}
        Kernels of height 1; kernels that integrate to 1, as in the paper; or the statistic divided by
        the geometric mean of each side's statistic with itself, which is at most 1.
    missing : {"drop", "raise"}
        What to do with rows that have a missing value.

    Returns
    -------
    float

    See Also
    --------
    hsic_single_test : The same statistic with a p-value.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Gretton, A., Bousquet, O., Smola, A. and Schölkopf, B. (2005). Measuring statistical dependence with
    Hilbert-Schmidt norms. *Algorithmic Learning Theory*, 63–77.

    Song, L., Smola, A., Gretton, A., Bedo, J. and Borgwardt, K. (2012). Feature selection via dependence
    maximization. *Journal of Machine Learning Research*, 13, 1393–1434.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic
    >>> x = np.linspace(-1, 1, 50)
    >>> round(hsic(x, x**2, scale="correlation"), 3)
    0.303
    """
    check.one_of("estimator", estimator, ("unbiased", "biased"))
    check.one_of("scale", scale, ("unit", "density", "correlation"))
    check.one_of("kernel", kernel, KERNELS)
    ranked = is_ranked(transform)
    standardize = check.flag("standardize", standardize)
    dataset = read_dataset(data, x, y, missing=missing, takes_matrices=True, is_test=False)

    choice = choose_one(bandwidth)
    members = make_members(dataset, choice, ranked=ranked, kernel=kernel, standardize=standardize)
    if scale == "density" and kernel == "distance":
        raise _not_a_density("distance")
    if scale == "density" and dataset.has_matrix:
        raise ValueError(
            f"A matrix has no dimension to make a density in. Use {argument('scale', 'unit')} or "
            '"correlation".'
        )
    if not ranked and kernel != "distance":
        warn_if_one_value_sets_bandwidth(dataset, choice, members)
    return estimate_hsic(dataset, members, estimator, scale)


def estimate_hsic(sample: Sample, members: Members, estimator: str, scale: str) -> float:
    """`members` has just one."""
    if sample.x.is_constant or sample.y.is_constant:
        return 0.0
    x_kernel, y_kernel = members.kernels[0]
    pairing = sample.pairing
    value = float(precise_statistics(members.kernels, pairing)[0])
    if estimator == "biased":
        value = biased_from_unbiased(value, centred_diagonal(x_kernel), centred_diagonal(y_kernel)[pairing])
    if scale == "density":
        return value / _kernel_integral(sample.x, members.x[0]) / _kernel_integral(sample.y, members.y[0])
    if scale == "unit":
        return value * members.x[0].unit * members.y[0].unit
    if estimator == "unbiased":
        return effect_size(value, x_kernel, y_kernel)
    norms = biased_with_itself(x_kernel) * biased_with_itself(y_kernel)
    return min(1.0, value / math.sqrt(norms)) if norms > 0 else 0.0


def _kernel_integral(side: Side, side_kernel: SideKernel) -> float:
    """Return the integral of the unit-height kernel over the numeric columns."""
    bandwidth = side_kernel.bandwidth
    if isinstance(bandwidth, str):
        raise _not_a_density("spread")
    widths = bandwidth if isinstance(bandwidth, tuple) else (bandwidth,)
    if math.inf in widths:
        raise ValueError(
            f"A kernel with an infinite bandwidth is not a density. Use {argument('scale', 'unit')}, or "
            "fewer columns."
        )
    p = len(side.numeric_positions)
    volume = math.prod(width for width in widths if width is not None)
    if isinstance(side_kernel.kernel, Gaussian):
        return volume * (2 * math.pi) ** (p / 2)
    # Laplace's: the area of the unit sphere, 2π^(p/2) / Γ(p/2), times Γ(p) from the radius.
    log_integral = math.log(2) + p / 2 * math.log(math.pi) + math.lgamma(p) - math.lgamma(p / 2)
    return volume * math.exp(log_integral)


def _not_a_density(kernel: str) -> ValueError:
    return ValueError(
        f"The {kernel} kernel is not a density. Use {argument('scale', 'unit')} or "
        f"{argument('scale', 'correlation')}."
    )
