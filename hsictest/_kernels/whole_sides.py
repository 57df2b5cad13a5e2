"""Stand-ins for the star's kernels on a whole side, which take time linear in the rows.

A wide kernel is cut down to its products of cosines of lowest frequency. A narrow one, which those cannot
resolve, is kept exact within small groups of neighbouring rows and set to 0 between the groups.
"""

import math
from functools import cache, cached_property

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.columns import spectrum
from hsictest._kernels.features import Basis, FeatureKernel, FeaturesAsPoints
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.margins import margin_of
from hsictest._kernels.members import SideKernel
from hsictest._kernels.points import Geometry, LocalGaussian
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._typing import Array, Width

_MOST_INDICATORS = 16
# The cosines resolve a width if they hold this share of its kernel's squared norm.
_RESOLVED = 0.75
# A reflected Gaussian that is wider than this, on ranks from 0 to 1, has only a trend left.
_WIDEST = 0.8
# In one dimension, no width of the star has weight left past this frequency.
_HIGHEST_FREQUENCY = 256


class WholeSide:
    def __init__(self, side: Side, size: int) -> None:
        """`size` is the number of features to aim at. With 0, only the trend kernel is offered."""
        self.side, self.size, self.made = side, size, dict[tuple[object, ...], SideKernel]()
        self.margins, self.rows = zip(
            *(
                margin_of(side.columns[k].values[side.order], is_numeric=side.columns[k].is_numeric)
                for k in side.varying_positions
            ),
            strict=True,
        )
        #: For each column, the features of frequency 1 that are not cosines: its trend, or its indicators.
        self.trends = [
            each.trend()
            if each.is_ordered or len(each.counts) == 2
            else each.standardised(each.indicators(_MOST_INDICATORS)[0])
            for each in self.margins
        ]
        self.n_trends = sum(each.shape[1] for each in self.trends)
        self.n_spreads = sum(each.is_ordered for each in self.margins) * bool(size)
        self.geometries = cache(self._geometry)

    def resolves(self, scale: Width) -> bool:
        if not isinstance(scale, float) or scale >= 1:
            return True
        width = self._width(scale)
        each = (1 + np.sum(spectrum(frequencies, width) ** 2) for frequencies in self._frequencies)
        held = np.sum(spectrum(self._products[1], width) ** 2)
        return math.log1p(held / _RESOLVED) >= math.fsum(map(math.log, each))

    def smooth(self, scale: Width) -> SideKernel:
        if (scale,) not in self.made:
            weights, first_product = np.zeros(self._basis.features.shape[1]), self.n_trends + self.n_spreads
            if scale == SPREAD and self.n_spreads:
                weights[self.n_trends : first_product] = 1.0
            elif not isinstance(scale, float) or scale == WIDE:
                if scale != WIDE:
                    return self.smooth(WIDE)
                weights[: self.n_trends] = 1 / (WIDE**2 * self.n_trends)
            else:
                of_products = spectrum(self._products[1], self._width(scale))
                weights[first_product:] = of_products / (1 + of_products.sum())
            self.made[scale,] = self._described(FeatureKernel(self._basis, weights), scale)
        return self.made[scale,]

    def trend_as_points(self) -> SideKernel:
        if () not in self.made:
            trend = self.smooth(WIDE).kernel
            assert isinstance(trend, FeatureKernel)
            self.made[()] = self._described(FeaturesAsPoints(trend), WIDE)
        return self.made[()]

    def within_groups(self, scale: float, most_rows: int) -> SideKernel:
        if (scale, most_rows) not in self.made:
            self.made[scale, most_rows] = self._described(
                LocalGaussian(self.geometries(most_rows), scale), scale
            )
        return self.made[scale, most_rows]

    def _described(self, kernel: Kernel, scale: Width) -> SideKernel:
        side = self.side
        if not side.numeric_positions or isinstance(scale, str):
            return SideKernel(kernel, *[scale if side.numeric_positions else None] * 2)  # type: ignore[arg-type]
        assert isinstance(scale, float)
        widths = {k: scale * sd for k, sd in zip(side.numeric_positions, self._references, strict=True)}
        each = tuple(widths.get(k) for k in range(len(side.columns)))
        return SideKernel(kernel, each[0] if len(each) == 1 else each, scale)

    def _width(self, scale: float) -> float:
        return min(_WIDEST, scale * math.sqrt(len(self.margins) / 12))

    @cached_property
    def _numeric(self) -> list[int]:
        return [
            k
            for k, position in enumerate(self.side.varying_positions)
            if self.side.columns[position].is_numeric
        ]

    @cached_property
    def _references(self) -> list[float]:
        return [self.margins[k].rank_sd * math.sqrt(len(self._numeric)) for k in self._numeric]

    @cached_property
    def _frequencies(self) -> list[Array]:
        """The squared frequencies of each column's factors."""
        return [
            np.arange(1, min(len(margin.counts), _HIGHEST_FREQUENCY)) ** 2
            if margin.is_ordered
            else np.ones(trend.shape[1])
            for margin, trend in zip(self.margins, self.trends, strict=True)
        ]

    @cached_property
    def _products(self) -> tuple[Array, Array]:
        """The products of lowest frequency: each column's factor, from 1 or 0 for none, and their totals."""
        count = max(self.size - self.n_trends - self.n_spreads, self.n_trends) if self.size else 0
        factors, totals = np.zeros((1, 0), dtype=np.int16), np.zeros(1)
        for frequencies in self._frequencies:
            extended = np.add.outer(np.append(0, frequencies[:count]), totals)
            kept = np.argsort(extended, axis=None, kind="stable")[: count + 1]
            factor, earlier = np.divmod(kept, len(totals))
            factors, totals = np.column_stack([factors[earlier], factor]), extended.ravel()[kept]
        return factors[1:], totals[1:]

    @cached_property
    def _basis(self) -> Basis:
        factors, first_product = self._products[0], self.n_trends + self.n_spreads
        # A feature to a row here, as each is made in one piece.
        features = np.ones((first_product + len(factors), len(self.side.order)), dtype=np.float32)
        trends_at, spreads_at = 0, self.n_trends
        for margin, rows, trend, used in zip(self.margins, self.rows, self.trends, factors.T, strict=True):
            features[trends_at : trends_at + trend.shape[1]] = trend[rows].T
            trends_at += trend.shape[1]
            if margin.is_ordered and self.n_spreads:
                features[spreads_at], spreads_at = margin.spread()[rows, 0], spreads_at + 1
            table = (margin.cosines(used.max(initial=0)) if margin.is_ordered else trend).T.astype(np.float32)
            for factor in np.unique(used[used > 0]):
                features[first_product + np.flatnonzero(used == factor)] *= table[factor - 1][rows]
        features -= features.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
        return Basis(np.ascontiguousarray(features.T))

    def _geometry(self, most_rows: int) -> Geometry:
        points = np.empty((len(self.side.order), len(self._numeric)))
        for at, (k, reference) in enumerate(zip(self._numeric, self._references, strict=True)):
            points[:, at] = (self.margins[k].ranks[self.rows[k]] - len(points) / 2) / reference
        return Geometry(points, neighbourhoods(points, self.side.codes, most_rows))


def neighbourhoods(points: Array, labels: Array | None, most_rows: int) -> Array:
    """Number groups of at most `most_rows` rows with one label, by halving along the widest column."""
    codes = np.zeros(len(points), dtype=np.int64) if labels is None else labels.astype(np.int64)
    ends, following = np.cumsum(sizes := np.bincount(codes)), codes.max() + 1
    large = [
        np.arange(end - size, end)
        for end, size in zip(ends[sizes > most_rows], sizes[sizes > most_rows], strict=True)
    ]
    while large:
        rows = large.pop()
        if points.shape[1]:
            own = points[rows]
            rows = rows[np.argsort(own[:, own.var(axis=0).argmax()], kind="stable")]
        # Cut so that the groups come out full and of one size.
        pieces = -(-len(rows) // most_rows)
        halves = np.split(rows, [len(rows) * (pieces // 2) // pieces])
        codes[halves[1]], following = following, following + 1
        large += [half for half in halves if len(half) > most_rows]
    return codes
