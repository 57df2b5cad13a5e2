"""What each named collection holds, and how users' own pairs and weights are read."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._kernels.shares import STAR
from hsictest._kernels.widths import SPREAD, Pair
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
        halvings = math.floor(2 * math.log2(check.count("nobs", nobs, 2) / math.log(nobs)))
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
    """Read the `bandwidths` and `weights` arguments."""
    if isinstance(bandwidths, str):
        bandwidths = Collection(
            bandwidths, DEFAULT_SIZES[check.one_of("bandwidths", bandwidths, DEFAULT_SIZES)], True
        )
    if isinstance(bandwidths, Collection):
        pairs, own = bandwidths.pairs(nobs, p, q), bandwidths.weights(nobs, p, q)
        exponential = None if bandwidths.name == "star" else own
        return WeightedPairs(
            pairs, _weights(weights, own, exponential), bandwidths.relative, f"{bandwidths.name} bandwidths"
        )
    if not _is_sequence(bandwidths) or not len(bandwidths) or not all(map(_is_pair, bandwidths)):
        raise ValueError(
            "bandwidths must be a name, a collection from hsictest.bandwidths, or a list of "
            f"(for_x, for_y) pairs such as [(1.0, 1.0), (0.5, 0.5)], not {bandwidths!r}."
        )
    check_collection_size(len(bandwidths))
    pairs = [(_width(for_x), _width(for_y)) for for_x, for_y in bandwidths]
    return WeightedPairs(pairs, _weights(weights, np.ones(len(pairs)), None), relative=False)


def choose_one(bandwidth: Any) -> WeightedPairs:
    """Read the `bandwidth` argument."""
    if _is_sequence(bandwidth) and not _is_pair(bandwidth):
        raise ValueError(
            f"bandwidth must be a rule, one number, or a pair (for_x, for_y), not {bandwidth!r}. "
            "For one number per column, nest them: ([0.5, 2.0], 1.0)."
        )
    for_x, for_y = bandwidth if _is_pair(bandwidth) else (bandwidth, bandwidth)
    return WeightedPairs(
        [(_width(for_x, leave_out=True), _width(for_y, leave_out=True))], np.ones(1), relative=False
    )


def _width(width: Any, *, leave_out: bool = False) -> Width:
    """With `leave_out`, one column's width may be infinite, as the default test reports it."""
    if width is None:
        return None
    if isinstance(width, str):
        return str(check.one_of("bandwidth", width, (*RULES, SPREAD)))
    if _is_sequence(width):
        kept = [
            each is None or (leave_out and isinstance(each, float) and each == math.inf) for each in width
        ]
        return tuple(
            each if as_is else check.number("bandwidth", each, 0)
            for each, as_is in zip(width, kept, strict=True)
        )
    return check.number("bandwidth", width, 0)


def _weights(weights: Any, own: Array, exponential: Array | None) -> Array:
    if weights is None:
        shares = own
    elif not isinstance(weights, str):
        if not _is_sequence(weights) or len(weights) != len(own):
            raise ValueError(f"weights must hold one positive number for each of the {len(own)} pairs.")
        shares = np.array([check.number("weights", share, 0) for share in weights])
        shares /= shares.max()
    elif check.one_of("weights", weights, ("uniform", "exponential")) == "uniform":
        shares = np.ones(len(own))
    else:
        shares = np.arange(1.0, len(own) + 1) ** -2 if exponential is None else exponential
    return np.maximum(shares / shares.sum(), np.finfo(float).tiny)


def _nikolskii(halvings: int, p: int, q: int) -> list[tuple[Pair, float]]:
    if p + q > halvings:
        raise ValueError(
            f"The Nikol'skii collection is empty: these rows allow at most {halvings} numeric columns in "
            f'all, and there are {p + q}. Use more rows, or bandwidths="sobolev".'
        )
    check_collection_size(math.comb(halvings, p + q))
    members: list[tuple[Pair, float]] = []
    # Exponents with a bounded sum correspond one to one to their increasing running sums.
    for running in itertools.combinations(range(1, halvings + 1), p + q):
        exponents = [after - before for before, after in itertools.pairwise((0, *running))]
        widths = tuple(2.0**-m for m in exponents)
        for_x, for_y = (side[0] if len(side) == 1 else side for side in (widths[:p], widths[p:]))
        members.append(((for_x, for_y), math.prod(exponents) ** -2.0))
    return members


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (hasattr(value, "__array__") and np.ndim(value) > 0)


def _is_pair(value: Any) -> bool:
    return _is_sequence(value) and len(value) == 2
