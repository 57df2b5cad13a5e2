"""Collections of bandwidth pairs, and their weights, for the aggregated tests.

A bandwidth is the σ of ``exp(-d² / 2σ²)``. By default a collection holds multiples of each side's
reference width, the ``"sd"`` rule. With ``relative=False`` the same numbers are widths in the data's units.
"""

from collections.abc import Sequence

import numpy as np

from hsictest import _validation as check
from hsictest._kernels.collection import Collection
from hsictest._limits import check_collection_size
from hsictest._typing import Width

__all__ = ["Collection", "diagonal", "grid", "nikolskii", "optimal", "sobolev", "star"]

# Past this the widths fall below the resolution of a float.
_MAX_HALVINGS = 60


def diagonal(size: int = 7, *, relative: bool = True) -> Collection:
    """Pairs that halve on both sides together, as in the paper's section 5.2.

    Parameters
    ----------
    size : int
        The pairs are (2⁻ᵐ, 2⁻ᵐ) for m = 0, ..., size − 1, with weights in proportion to 1/(m + 1)².
    relative : bool
        Whether these are multiples of the reference widths, or widths in the data's units.

    Returns
    -------
    Collection

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2.

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> bandwidths.diagonal(3).pairs(nobs=100)
    [(1.0, 1.0), (0.5, 0.5), (0.25, 0.25)]
    """
    return Collection("diagonal", _size(size, dimensions=1), check.flag("relative", relative))


def grid(size: int = 6, *, relative: bool = True) -> Collection:
    """Every combination of halvings of the two sides, as in the paper's appendix B.2.

    Parameters
    ----------
    size : int
        The pairs are (2⁻ᵐ, 2⁻ᵏ) for m, k = 0, ..., size − 1, with weights in proportion to
        1/((m + 1)²(k + 1)²).
    relative : bool
        Whether these are multiples of the reference widths, or widths in the data's units.

    Returns
    -------
    Collection

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Appendix B.2.

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> bandwidths.grid(2).weights(nobs=100).tolist()
    [0.64, 0.16, 0.16, 0.04]
    """
    return Collection("grid", _size(size, dimensions=2), check.flag("relative", relative))


def sobolev(*, relative: bool = True) -> Collection:
    """The collection that adapts to unknown Sobolev smoothness (the paper's section 3.3).

    Every column gets 2⁻ᵐ, for m from 1 to ``2 log₂(n / log n) / (p + q)``, with weights in proportion
    to 1/m². The pair m = 1 is kept even where that bound is below 1.

    Parameters
    ----------
    relative : bool
        Whether these are multiples of the reference widths, or widths in the data's units.

    Returns
    -------
    Collection

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 3.3.

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> len(bandwidths.sobolev().pairs(nobs=200))
    5
    """
    return Collection("sobolev", None, check.flag("relative", relative))


def nikolskii(*, relative: bool = True) -> Collection:
    """The collection that adapts to a different smoothness in each column (the paper's appendix A.3).

    Column j gets 2^(−mⱼ), for all positive mⱼ whose sum is at most ``2 log₂(n / log n)``, with weights in
    proportion to the product of the 1/mⱼ². Its size grows quickly with the number of columns.

    Parameters
    ----------
    relative : bool
        Whether these are multiples of the reference widths, or widths in the data's units.

    Returns
    -------
    Collection

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Appendix A.3.

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> len(bandwidths.nikolskii().pairs(nobs=200))
    45
    """
    return Collection("nikolskii", None, check.flag("relative", relative))


def star(*, relative: bool = True) -> Collection:
    """The 21 pairs of `hsic_indep_test` on one numeric column a side; our choice, not the paper's.

    They cover monotone trends, patterns that are fine in both variables, curves in either direction,
    and, through the ``"spread"`` kernel, dependence in the extremes.

    Parameters
    ----------
    relative : bool
        Whether these are multiples of the reference widths, or widths in the data's units.

    Returns
    -------
    Collection

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> bandwidths.star().pairs(nobs=100)[-3:]
    [('spread', 'spread'), ('spread', 4.0), (4.0, 'spread')]
    """
    return Collection("star", None, check.flag("relative", relative))


def optimal(nobs: int, p: int, q: int, smoothness: float | Sequence[float]) -> tuple[Width, Width]:
    """The rate-optimal single bandwidth for a known smoothness (the paper's section 2.4 and appendix A.1).

    The theory fixes the rate in `nobs` and no constant, so the widths suit data of scale about 1.

    Parameters
    ----------
    nobs : int
        The number of rows.
    p, q : int
        The number of columns of x and of y.
    smoothness : float or sequence of float
        One Sobolev smoothness, or one Nikol'skii-Besov smoothness in (0, 2] for each of the p + q columns.

    Returns
    -------
    tuple
        ``(for_x, for_y)``, to pass as `bandwidth`: two numbers, or two tuples with one number per column.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 2.4 and appendix A.1.

    Examples
    --------
    >>> from hsictest import bandwidths
    >>> bandwidths.optimal(256, 1, 1, smoothness=1.5)
    (0.25, 0.25)
    """
    nobs = check.count("nobs", nobs)
    p = check.count("p", p)
    q = check.count("q", q)
    if np.ndim(smoothness) == 0:
        common = check.number("smoothness", smoothness, low=0)
        width = float(nobs ** (-2 / (4 * common + p + q)))
        return width, width
    each = np.array([check.number("smoothness", value, low=0) for value in np.ravel(smoothness)])
    if len(each) != p + q or each.max() > 2:
        raise ValueError(f"smoothness must be one number, or {p + q} numbers in (0, 2]: one for each column.")
    harmonic = 1 / np.sum(1 / each)
    exponents = -2 * harmonic / (each * (1 + 4 * harmonic))
    widths = (nobs**exponents).tolist()
    return tuple(widths[:p]), tuple(widths[p:])


def _size(size: int, dimensions: int) -> int:
    size = check.count("size", size)
    check_collection_size(size**dimensions)
    if size > _MAX_HALVINGS:
        raise ValueError(f"size must be at most {_MAX_HALVINGS}, not {size}: each step halves the bandwidth.")
    return size
