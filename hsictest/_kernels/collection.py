"""What each named collection holds, and how users' own pairs and weights are read."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._kernels.shares import STAR
from hsictest._kernels.widths import SPREAD, Pair
from hsictest._language import argument, in_language, literal
from hsictest._limits import check_collection_size
from hsictest._typing import Array, Width

RULES = ("sd", "median", "mean")
DEFAULT_SIZES = {"diagonal": 7, "grid": 6, "sobolev": None, "nikolskii": None, "star": None}


@dataclass(frozen=True)
class Collection:
    """A named family of bandwidth pairs. Make one with the functions of `hsictest.bandwidths`.

    Attributes
    ----------
    name : str
        The function that made it.
    size : int or None
        The number of halvings, for ``"diagonal"`` and ``"grid"``.
    relative : bool
        Whether the pairs are multiples of the reference widths.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 3.1.
    """

    name: str
    size: int | None
    relative: bool

    def pairs(self, nobs: int, p: int = 1, q: int = 1) -> list[Pair]:
        """Return the ``(for_x, for_y)`` pairs for `nobs` rows with `p` and `q` numeric columns."""
        return [pair for pair, _ in self._members(nobs, p, q)]

    def weights(self, nobs: int, p: int = 1, q: int = 1) -> Array:
        """Return the share of the level that each of `pairs` gets; the shares sum to 1."""
        shares = np.array([share for _, share in self._members(nobs, p, q)])
        return shares / shares.sum()

    def _members(self, nobs: int, p: int, q: int) -> list[tuple[Pair, float]]:
        steps = range(self.size or 0)
        if self.name == "diagonal":
            return [((2.0**-m, 2.0**-m), (m + 1) ** -2) for m in steps]
        if self.name == "grid":
            return [((2.0**-m, 2.0**-k), ((m + 1) * (k + 1)) ** -2) for m in steps for k in steps]
        if self.name == "star":
            return list(STAR.items())
        nobs = check.count("nobs", nobs, minimum=2)
        halvings = math.floor(2 * math.log2(nobs / math.log(nobs)))
        if self.name == "sobolev":
            last = max(1, halvings // max(1, p + q))
            return [((2.0**-m, 2.0**-m), m**-2) for m in range(1, last + 1)]
        return _nikolskii(halvings, p, q)


@dataclass(frozen=True)
class WeightedPairs:
    """Bandwidth pairs with their normalised weights."""

    pairs: list[Pair]
    weights: Array
    relative: bool
    label: str = "given bandwidths"


def choose(bandwidths: Any, weights: Any, nobs: int, p: int, q: int) -> WeightedPairs:
    """Read the `bandwidths` and `weights` arguments, for `p` and `q` numeric columns."""
    if isinstance(bandwidths, str):
        check.one_of("bandwidths", bandwidths, DEFAULT_SIZES)
        bandwidths = Collection(bandwidths, DEFAULT_SIZES[bandwidths], relative=True)
    if isinstance(bandwidths, Collection):
        pairs = bandwidths.pairs(nobs, p, q)
        own = bandwidths.weights(nobs, p, q)
        # The paper's collections come with its exponential weights.
        shares = _read_weights(weights, own, own_are_exponential=bandwidths.name != "star")
        return WeightedPairs(pairs, shares, bandwidths.relative, label=f"{bandwidths.name} bandwidths")
    pairs = _read_pairs(bandwidths)
    shares = _read_weights(weights, np.ones(len(pairs)), own_are_exponential=False)
    return WeightedPairs(pairs, shares, relative=False)


def choose_one(bandwidth: Any) -> WeightedPairs:
    """Read the `bandwidth` argument."""
    if _is_sequence(bandwidth) and not _is_pair(bandwidth):
        nested = in_language(python="([0.5, 2.0], 1.0)", r="list(c(0.5, 2), 1)")
        raise ValueError(
            f"bandwidth must be a rule, one number, or a pair (for_x, for_y), not {literal(bandwidth)}. "
            f"For one number per column, nest them: {nested}."
        )
    for_x, for_y = bandwidth if _is_pair(bandwidth) else (bandwidth, bandwidth)
    pair = (_read_width(for_x, allow_infinite=True), _read_width(for_y, allow_infinite=True))
    return WeightedPairs([pair], np.ones(1), relative=False)


def _read_pairs(bandwidths: Any) -> list[Pair]:
    if not _is_sequence(bandwidths) or not len(bandwidths) or not all(map(_is_pair, bandwidths)):
        source = in_language(python="from hsictest.bandwidths", r="such as bandwidths_grid()")
        example = in_language(python="[(1.0, 1.0), (0.5, 0.5)]", r="list(c(1, 1), c(0.5, 0.5))")
        raise ValueError(
            f"bandwidths must be a name, a collection {source}, or a list of (for_x, for_y) pairs such as "
            f"{example}, not {literal(bandwidths)}."
        )
    check_collection_size(len(bandwidths))
    return [(_read_width(for_x), _read_width(for_y)) for for_x, for_y in bandwidths]


def _read_width(width: Any, *, allow_infinite: bool = False) -> Width:
    """An infinite width for one of several columns leaves it out, as the default test reports it."""
    if width is None:
        return None
    if isinstance(width, str):
        return str(check.one_of("bandwidth", width, (*RULES, SPREAD)))
    if _is_sequence(width):
        return tuple(_read_column_width(each, allow_infinite=allow_infinite) for each in width)
    return check.number("bandwidth", width, low=0)


def _read_column_width(width: Any, *, allow_infinite: bool) -> float | None:
    is_infinite = isinstance(width, float) and width == math.inf
    if width is None or (allow_infinite and is_infinite):
        return width
    return check.number("bandwidth", width, low=0)


def _read_weights(weights: Any, own: Array, *, own_are_exponential: bool) -> Array:
    if isinstance(weights, str):
        check.one_of("weights", weights, ("uniform", "exponential"))
    if weights is None:
        shares = own
    elif not isinstance(weights, str):
        shares = _read_listed_weights(weights, len(own))
    elif weights == "uniform":
        shares = np.ones(len(own))
    elif own_are_exponential:
        shares = own
    else:
        shares = np.arange(1.0, len(own) + 1) ** -2
    return np.maximum(shares / shares.sum(), np.finfo(float).tiny)


def _read_listed_weights(weights: Any, n_pairs: int) -> Array:
    if not _is_sequence(weights) or len(weights) != n_pairs:
        raise ValueError(f"weights must hold one positive number for each of the {n_pairs} pairs.")
    shares = np.array([check.number("weights", share, low=0) for share in weights])
    # So that their sum cannot overflow.
    return shares / shares.max()


def _nikolskii(halvings: int, p: int, q: int) -> list[tuple[Pair, float]]:
    if p + q > halvings:
        raise ValueError(
            f"The Nikol'skii collection is empty: these rows allow at most {halvings} numeric columns in "
            f"all, and there are {p + q}. Use more rows, or {argument('bandwidths', 'sobolev')}."
        )
    check_collection_size(math.comb(halvings, p + q))
    members: list[tuple[Pair, float]] = []
    # Exponents with a bounded sum correspond one to one to their increasing running sums.
    for running_sums in itertools.combinations(range(1, halvings + 1), p + q):
        exponents = [after - before for before, after in itertools.pairwise((0, *running_sums))]
        widths = tuple(2.0**-m for m in exponents)
        for_x = widths[0] if p == 1 else widths[:p]
        for_y = widths[p] if q == 1 else widths[p:]
        members.append(((for_x, for_y), math.prod(exponents) ** -2.0))
    return members


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (hasattr(value, "__array__") and np.ndim(value) > 0)


def _is_pair(value: Any) -> bool:
    return _is_sequence(value) and len(value) == 2
