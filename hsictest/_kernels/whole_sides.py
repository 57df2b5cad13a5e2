"""Stand-ins for the star's kernels on a whole side, which take time linear in the rows.

A wide kernel is cut down to its products of cosines of lowest frequency. A narrow one, which those cannot
resolve, is kept exact within small groups of neighbouring rows and set to 0 between the groups.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.columns import spectrum
from hsictest._kernels.features import Basis, FeatureKernel, FeaturesAsPoints, Role
from hsictest._kernels.kd_tree import kd_tree_leaves
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.margins import Margin, margin_in
from hsictest._kernels.points import Geometry, LocalGaussian
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.widths import SPREAD, WIDE, reported_width
from hsictest._typing import Array, Width

_MOST_INDICATORS = 16
# The cosines resolve a width if they hold this share of its kernel's squared norm.
_RESOLVED = 0.75
# A reflected Gaussian that is wider than this, on ranks from 0 to 1, has only a trend left.
_WIDEST = 0.8
# In one dimension, no width of the star has weight left past this frequency.
_HIGHEST_FREQUENCY = 256


class _Products(NamedTuple):
    """Features that are products of at most one cosine or indicator from each column."""

    #: For each product and column, the factor's number from 1, or 0 for none.
    factors: Array
    #: For each product, the sum over its factors.
    squared_frequencies: Array


class WholeSide:
    """Its features are the columns' trends, then their spread scores, then the products."""

    def __init__(self, side: Side, size: int) -> None:
        """`size` is the number of features to aim at. With 0, only the trend kernel is offered."""
        self.side = side
        self.size = size
        self.margins: list[Margin] = []
        #: For each column, each row's position among the distinct values.
        self.places: list[Array] = []
        for position in side.varying_positions:
            margin, places = margin_in(side, position)
            self.margins.append(margin)
            self.places.append(places)
        #: For each column, the features of frequency 1 that are not cosines: its trend, or its indicators.
        self.trends = [_trend(margin) for margin in self.margins]
        self.n_trends = sum(trend.shape[1] for trend in self.trends)
        self.n_spreads = sum(margin.is_ordered for margin in self.margins) if size else 0
        self._first_product = self.n_trends + self.n_spreads
        self._smooth: dict[Width, SideKernel] = {}
        self._local: dict[tuple[float, int], SideKernel] = {}
        self._geometries: dict[int, Geometry] = {}

    def resolves(self, scale: Width) -> bool:
        """Rows with weights have no groups of neighbours, so their cosines must serve for every width."""
        if not isinstance(scale, float) or scale >= 1 or self.side.weights is not None:
            return True
        width = self._width(scale)
        # With its constant term, the whole kernel's squared norm is the product of these.
        of_columns = [1 + np.sum(spectrum(each, width) ** 2) for each in self._squared_frequencies]
        held = np.sum(spectrum(self._products.squared_frequencies, width) ** 2)
        return math.log1p(held / _RESOLVED) >= math.fsum(map(math.log, of_columns))

    def smooth(self, scale: Width) -> SideKernel:
        """Return the stand-in of features. A side with no spread scores gives its trend for `SPREAD`."""
        is_offered = isinstance(scale, float) or (scale == SPREAD and self.n_spreads > 0)
        if not is_offered:
            scale = WIDE
        if scale not in self._smooth:
            kernel = FeatureKernel(self._basis, self._feature_weights(scale))
            self._smooth[scale] = self._described(kernel, scale)
        return self._smooth[scale]

    def trend_alone(self, role: Role) -> SideKernel:
        """Return the trend kernel on a basis of its own, which is far narrower than the whole one."""
        basis = Basis(np.ascontiguousarray(self._basis.features[:, : self.n_trends]), role=role)
        return self._described(FeatureKernel(basis, self._feature_weights(WIDE)), WIDE)

    def normal_scores(self) -> Array:
        """Return a row for each numeric column that varies."""
        return np.array([self.trends[k][self.places[k], 0] for k in self._numeric])

    def trend_as_points(self) -> SideKernel:
        return self._trend_as_points

    def within_groups(self, scale: float, most_rows: int) -> SideKernel:
        if most_rows not in self._geometries:
            self._geometries[most_rows] = self._geometry(most_rows)
        if (scale, most_rows) not in self._local:
            kernel = LocalGaussian(self._geometries[most_rows], scale)
            self._local[scale, most_rows] = self._described(kernel, scale)
        return self._local[scale, most_rows]

    @cached_property
    def _trend_as_points(self) -> SideKernel:
        trend = self.smooth(WIDE).kernel
        assert isinstance(trend, FeatureKernel)
        return self._described(FeaturesAsPoints(trend), WIDE)

    def _feature_weights(self, scale: Width) -> Array:
        weights = np.zeros(self._basis.features.shape[1])
        if scale == SPREAD:
            weights[self.n_trends : self._first_product] = 1.0
        elif scale == WIDE:
            weights[: self.n_trends] = 1 / (WIDE**2 * self.n_trends)
        else:
            assert isinstance(scale, float)
            of_products = spectrum(self._products.squared_frequencies, self._width(scale))
            weights[self._first_product :] = of_products / (1 + of_products.sum())
        return weights

    def _described(self, kernel: Kernel, scale: Width) -> SideKernel:
        if not self.side.numeric_positions:
            return SideKernel(kernel, bandwidth=None, multiple=None)
        if scale == SPREAD:
            return SideKernel(kernel, bandwidth=SPREAD, multiple=SPREAD)
        assert isinstance(scale, float)
        widths = [scale * reference for reference in self._references]
        return SideKernel(kernel, bandwidth=reported_width(self.side, widths), multiple=scale)

    def _width(self, scale: float) -> float:
        """Return a multiple of the reference width on ranks from 0 to 1, whose variance is 1/12."""
        return min(_WIDEST, scale * math.sqrt(len(self.margins) / 12))

    @cached_property
    def _numeric(self) -> list[int]:
        """The positions in `margins` of the numeric columns."""
        columns = [self.side.columns[position] for position in self.side.varying_positions]
        return [k for k, column in enumerate(columns) if column.is_numeric]

    @cached_property
    def _references(self) -> list[float]:
        """The reference width of each numeric column, in ranks."""
        return [self.margins[k].rank_sd * math.sqrt(len(self._numeric)) for k in self._numeric]

    @cached_property
    def _squared_frequencies(self) -> list[Array]:
        """Those of each column's factors."""
        of_columns: list[Array] = []
        for margin, trend in zip(self.margins, self.trends, strict=True):
            if margin.is_ordered:
                of_columns.append(np.arange(1, min(len(margin.counts), _HIGHEST_FREQUENCY)) ** 2)
            else:
                of_columns.append(np.ones(trend.shape[1]))
        return of_columns

    @cached_property
    def _products(self) -> _Products:
        count = max(self.size - self._first_product, self.n_trends) if self.size else 0
        return _lowest_products(self._squared_frequencies, count)

    @cached_property
    def _basis(self) -> Basis:
        n_features = self._first_product + len(self._products.factors)
        # A feature to a row here, as each is made in one piece.
        features = np.ones((n_features, len(self.side.order)), dtype=np.float32)
        self._fill_trends(features[: self.n_trends])
        if self.n_spreads:
            self._fill_spreads(features[self.n_trends : self._first_product])
        self._multiply_by_factors(features[self._first_product :])
        features -= features.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
        return Basis(np.ascontiguousarray(features.T))

    def _fill_trends(self, out: Array) -> None:
        first = 0
        for trend, places in zip(self.trends, self.places, strict=True):
            out[first : first + trend.shape[1]] = trend[places].T
            first += trend.shape[1]

    def _fill_spreads(self, out: Array) -> None:
        ordered = [k for k, margin in enumerate(self.margins) if margin.is_ordered]
        for feature, k in zip(out, ordered, strict=True):
            feature[:] = self.margins[k].spread()[self.places[k], 0]

    def _multiply_by_factors(self, products: Array) -> None:
        # Columns with the same ties have the same cosines.
        cosines: dict[tuple[bytes, int], Array] = {}
        for k, margin in enumerate(self.margins):
            factors = self._products.factors[:, k]
            if margin.is_ordered:
                key = margin.counts.tobytes(), int(factors.max(initial=0))
                if key not in cosines:
                    cosines = {key: np.ascontiguousarray(margin.cosines(key[1]).T, dtype=np.float32)}
                by_factor = cosines[key]
            else:
                by_factor = self.trends[k].T.astype(np.float32)
            for factor in np.unique(factors[factors > 0]):
                of_rows = by_factor[factor - 1][self.places[k]]
                for product in np.flatnonzero(factors == factor):
                    products[product] *= of_rows

    def _geometry(self, most_rows: int) -> Geometry:
        nobs = len(self.side.order)
        points = np.empty((nobs, len(self._numeric)))
        for axis, k in enumerate(self._numeric):
            ranks = self.margins[k].ranks[self.places[k]]
            points[:, axis] = (ranks - nobs / 2) / self._references[axis]
        return Geometry(points, kd_tree_leaves(points, self.side.codes, most_rows))


def _trend(margin: Margin) -> Array:
    if margin.is_ordered or len(margin.counts) == 2:
        return margin.trend()
    indicators, _ = margin.indicators(_MOST_INDICATORS)
    return margin.standardised(indicators)


def _lowest_products(of_columns: list[Array], count: int) -> _Products:
    """Find the `count` products of lowest frequency, from the squared frequencies of each column."""
    # Start from the empty product, which stays first. Each column in turn extends the best so far.
    factors = np.zeros((1, 0), dtype=np.int16)
    totals = np.zeros(1)
    for squared_frequencies in of_columns:
        extended = np.add.outer(np.append(0, squared_frequencies[:count]), totals)
        kept = np.argsort(extended, axis=None, kind="stable")[: count + 1]
        factor, earlier = np.divmod(kept, len(totals))
        factors = np.column_stack([factors[earlier], factor])
        totals = extended.ravel()[kept]
    return _Products(factors[1:], totals[1:])
