"""Turn a choice of bandwidths into the distinct kernel pairs of one sample."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side, mid_ranks
from hsictest._kernels.collection import SPREAD, Choice
from hsictest._kernels.kernel import Geometry, Kernel, Shape
from hsictest._kernels.rules import rule_widths
from hsictest._typing import Array, Width

SHAPES = {"gaussian": Shape.GAUSSIAN, "laplace": Shape.LAPLACE, "distance": Shape.DISTANCE}
# Widths further than this from the data's scale behave the same, and would overflow when squared.
_EXTREME = 1e60


@dataclass(frozen=True)
class Lens:
    """One side of a pair: its kernel, and how to speak of it in the user's terms."""

    kernel: Kernel
    bandwidth: Width
    #: The width as a multiple of the "sd" rule's; "spread", or None for labels alone.
    multiple: float | str | None
    #: The factor from the engines' statistic to the data's units; only raw distances have one.
    unit: float = 1.0


@dataclass(frozen=True)
class KernelPairs:
    x: list[Lens]
    y: list[Lens]
    weights: Array
    #: For each pair as chosen, its position here: pairs that coincide on this sample are merged.
    positions: list[int]

    @property
    def kernels(self) -> list[tuple[Kernel, Kernel]]:
        return [(x.kernel, y.kernel) for x, y in zip(self.x, self.y, strict=True)]

    def unmerged(self, weights: Array) -> "KernelPairs":
        x, y = ([side[k] for k in self.positions] for side in (self.x, self.y))
        return KernelPairs(x, y, weights, list(range(len(weights))))

    @property
    def units(self) -> Array:
        return np.array([x.unit * y.unit for x, y in zip(self.x, self.y, strict=True)])


def kernel_pairs(
    sample: Sample, choice: Choice, *, kernel: str = "gaussian", standardize: bool = True
) -> KernelPairs:
    # Untied ranks are the same on both sides, which can then share their kernels and all work on them.
    x_kernels: dict[Any, Any] = {}
    y_kernels = x_kernels if sample.x.margin == sample.y.margin else {}
    for_x = _Lenses(sample.x, SHAPES[kernel], standardize, choice.relative, x_kernels)
    for_y = _Lenses(sample.y, SHAPES[kernel], standardize, choice.relative, y_kernels)
    lenses: dict[tuple[Kernel, Kernel], tuple[int, Lens, Lens]] = {}
    positions = []
    for x_width, y_width in choice.pairs:
        x, y = for_x.get(x_width), for_y.get(y_width)
        positions.append(lenses.setdefault((x.kernel, y.kernel), (len(lenses), x, y))[0])
    _, x_lenses, y_lenses = zip(*lenses.values(), strict=True)
    return KernelPairs(list(x_lenses), list(y_lenses), np.bincount(positions, choice.weights), positions)


def spread_scores(ranks: Array) -> Array:
    """Return squared normal scores, standardised along the last axis."""
    from scipy.special import ndtri

    # Folding the ranks first gives mirror-image rows exactly the same score.
    nobs = ranks.shape[-1]
    scores = ndtri(np.minimum(ranks, nobs + 1 - ranks) / (nobs + 1)) ** 2
    varies = np.ptp(scores, axis=-1, keepdims=True) > 0
    scale = np.where(varies, scores.std(axis=-1, ddof=1, keepdims=True), np.inf)
    return (scores - scores.mean(axis=-1, keepdims=True)) / scale


class _Lenses:
    def __init__(
        self, side: Side, shape: Shape, standardize: bool, relative: bool, kernels: dict[Any, Any]
    ) -> None:
        self.side, self.shape, self.standardize, self.relative = side, shape, standardize, relative
        self.kernels = kernels
        self.made: dict[Width, Lens] = {}
        self.reference = self._rule("sd") if side.numeric_positions else np.empty(0)

    def get(self, width: Width) -> Lens:
        if width not in self.made:
            self.made[width] = self._make(width)
        return self.made[width]

    def _make(self, width: Width) -> Lens:
        side = self.side
        if not side.numeric_positions:
            return Lens(self._kernel(Shape.GAUSSIAN, np.empty(0), 1.0), None, None)
        if width == SPREAD:
            return Lens(self._spread(), SPREAD, SPREAD)
        if isinstance(width, str) and self.shape == Shape.DISTANCE and not self.standardize:
            unit = float(side.units.max()) if side.codes is None else 1.0
            with np.errstate(over="ignore"):
                return Lens(self._kernel(self.shape, unit / side.units, 1.0), None, 1.0, unit)
        with np.errstate(over="ignore", under="ignore"):
            if isinstance(width, str):
                widths = self.reference if width == "sd" else self._rule(width)
            elif self.relative:
                widths = self.reference * self._per_column(width)
            else:
                widths = self._per_column(width) / side.units
            reported = self._reported(widths * side.units)
        widths = np.clip(widths, 1 / _EXTREME, _EXTREME)
        multiple = float(np.exp2(np.log2(widths / np.minimum(self.reference, _EXTREME)).mean()))
        # Widths that differ by a power of two share coordinates, and so their pairwise distances.
        factor = 1.0 if self.shape == Shape.DISTANCE else 2.0 ** math.frexp(widths[0])[1]
        return Lens(self._kernel(self.shape, widths / factor, factor), reported, multiple)

    def _rule(self, rule: str) -> Array:
        return rule_widths(self.side, rule, standardize=self.standardize)

    def _kernel(self, shape: Shape, scales: Array, width: float) -> Kernel:
        key = scales.tobytes()
        if key not in self.kernels:
            self.kernels[key] = Geometry(self.side.numbers / scales, self.side.codes)
        return self.kernels.setdefault((key, width), Kernel(self.kernels[key], shape, width))

    def _spread(self) -> Kernel:
        if SPREAD not in self.kernels:
            scores = spread_scores(np.array([mid_ranks(column) for column in self.side.numbers.T]))
            self.kernels[SPREAD] = Kernel(Geometry(scores.T, self.side.codes), Shape.LINEAR)
        return self.kernels[SPREAD]

    def _per_column(self, width: float | tuple[float | None, ...] | None) -> Array:
        side, used = self.side, self.side.numeric_positions
        given = width if isinstance(width, tuple) else (width,) * len(used)
        numeric = [k for k, column in enumerate(side.columns) if column.is_numeric]
        for positions in (range(len(side.columns)), numeric, used):
            if len(given) == len(positions):
                widths = dict(zip(positions, given, strict=True))
                if all(widths[k] is not None for k in used):
                    return np.array([widths[k] for k in used], dtype=float)
        raise ValueError(
            f"The bandwidth {width!r} does not fit the columns {list(side.names)}. "
            "Give one positive number, or one for each column."
        )

    def _reported(self, widths: Array) -> Width:
        by_position = dict(zip(self.side.numeric_positions, widths.tolist(), strict=True))
        each = tuple(by_position.get(k) for k in range(len(self.side.columns)))
        return each[0] if len(each) == 1 else each
