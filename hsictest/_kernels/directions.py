"""Members that look along directions within one side, and at its radius, against the other side as a whole.

Their features are smooth functions of the columns' normal scores. So nothing is ranked a second time, where
ties among the sums would hang on rounding error.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hsictest._data.directions import Direction
from hsictest._kernels import choice_of_directions as choice
from hsictest._kernels import shares
from hsictest._kernels.columns import spectrum
from hsictest._kernels.features import Basis, FeatureKernel, Role
from hsictest._kernels.members import MemberWithShare
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._running.blas import one_blas_thread
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array, Width

# Of more columns only the radius is taken, as their correlations would take longer than the test.
_MOST_COLUMNS_OF_SUMS = 256
# A kind of sum that has more members than this is not searched for waves, which take the most features.
_MOST_SUMS_WITH_WAVES = 20
_COSINES = 6
# The trend of a whole side sees a line along a pair, unless the two columns nearly cancel.
_VARIANCE_OF_A_CONTRAST = 1.0
# Below this variance, a sum or a feature is constant but for rounding error.
_NO_VARIANCE = 1e-9
# The sums are worked out in batches of about this many numbers.
_NUMBERS_AT_ONCE = 2**16
_BOTH_RADII = (SPREAD, SPREAD)

#: One direction's kernels by their scale, and its shares.
_Looks = tuple[dict[Width, SideKernel], shares.Star]


def direction_members(x: WholeSide, y: WholeSide) -> list[MemberWithShare]:
    """Return those of each direction together. The shares are on the scale of `shares.DEFAULT_COLUMNS`."""
    of_x = _Directions(x)
    of_y = _Directions(y)
    n_sides = of_x.has_several + of_y.has_several
    if not n_sides:
        return []
    x_radius = shares.DEFAULT_RADIUS
    y_radius = shares.DEFAULT_RADIUS
    if n_sides == 2:
        # The two radii meet only once, with the share of both sides.
        x_radius = x_radius | {_BOTH_RADII: 2 * x_radius[_BOTH_RADII]}
        y_radius = {pair: share for pair, share in y_radius.items() if pair != _BOTH_RADII}
    with one_blas_thread():
        along_x = list(of_x.members_against(of_y, x_radius))
        along_y = list(of_y.members_against(of_x, y_radius))
    members = [*along_x, *((on_x, on_y, share) for on_y, on_x, share in along_y)]
    return [(on_x, on_y, share / n_sides) for on_x, on_y, share in members]


def direction_values(direction: Direction, scores: Array) -> Array:
    """`scores` has a row for each of the direction's columns."""
    if direction.signs is None:
        return np.sqrt(np.sum(scores**2, axis=0))
    return np.einsum("k,ki->i", np.array(direction.signs, dtype=float), scores)


class _Directions:
    """One side's directions, and the two kernels with which it meets those of the other."""

    def __init__(self, whole: WholeSide) -> None:
        self.whole = whole
        self.side = whole.side
        self.positions = np.array(self.side.numeric_positions, dtype=int)
        self.has_several = len(self.positions) > 1
        counts = self.side.sorted_weights
        counts = np.ones(len(self.side.order)) if counts is None else counts
        #: Each row's share of the observations.
        self.row_shares = counts / counts.sum()

    def members_against(self, other: "_Directions", of_radius: shares.Star) -> Iterator[MemberWithShare]:
        if not self.has_several:
            return
        partners = {WIDE: other.trend, SPREAD: other.extremes}
        radius = self._of_radius(Role.DIRECTION)
        on_radius: dict[Width, SideKernel] = {} if radius is None else {SPREAD: radius}
        for kernels, star in ((on_radius, of_radius), *self._sums()):
            for (scale, of_other), share in star.items():
                partner = partners[of_other]
                if scale in kernels and partner is not None:
                    yield kernels[scale], partner, share

    @cached_property
    def trend(self) -> SideKernel:
        return self.whole.trend_alone(Role.PARTNER)

    @cached_property
    def extremes(self) -> SideKernel | None:
        return self._of_radius(Role.PARTNER) if len(self.positions) else None

    @cached_property
    def _scores(self) -> Array:
        return self.whole.normal_scores()

    @cached_property
    def _correlations(self) -> Array:
        return self._scores * self.row_shares @ self._scores.T

    def _of_radius(self, role: Role) -> SideKernel | None:
        radius = Direction(self.side.numeric_positions)
        feature, varies = self._standardised(direction_values(radius, self._scores)[None])
        if not varies[0]:
            return None
        kernel = FeatureKernel(Basis(feature.T.astype(np.float32), role=role), np.ones(1))
        return SideKernel(kernel, SPREAD, SPREAD, direction=radius if self.has_several else None)

    def _sums(self) -> Iterator[_Looks]:
        if len(self.positions) > _MOST_COLUMNS_OF_SUMS:
            return
        pairs = choice.sums_of_pairs(self._correlations)
        yield from self._sharing(pairs, shares.DEFAULT_SUMS_OF_PAIRS, trends_below=_VARIANCE_OF_A_CONTRAST)
        yield from self._sharing(choice.sums_of_all(len(self.positions)), shares.DEFAULT_SUMS_OF_ALL)
        yield from self._sharing(choice.index(self._correlations), shares.DEFAULT_INDEX)

    def _sharing(self, signs: Array, star: shares.Star, trends_below: float = math.inf) -> Iterator[_Looks]:
        """Split a star among these sums. Only those of a variance below `trends_below` get its trend."""
        variances = np.sum(signs @ self._correlations * signs, axis=1)
        varies = variances > _NO_VARIANCE
        signs = signs[varies]
        has_trend = (variances[varies].round(choice.DECIMALS) < trends_below) & ((WIDE, WIDE) in star)
        n_sharing = {WIDE: has_trend.sum(), SPREAD: len(signs), shares.DEFAULT_WAVE: len(signs)}
        own_star = {pair: share / max(1, n_sharing[pair[0]]) for pair, share in star.items()}
        step = max(1, _NUMBERS_AT_ONCE // len(self.row_shares))
        for first in range(0, len(signs), step):
            some = slice(first, first + step)
            features = self._features(signs[some], has_waves=len(signs) <= _MOST_SUMS_WITH_WAVES)
            for own_signs, own, with_trend in zip(signs[some], features, has_trend[some], strict=True):
                yield self._kernels(own_signs, own, has_trend=with_trend), own_star
            checkpoint()

    def _features(self, signs: Array, *, has_waves: bool) -> Array:
        """Return sums × rows × features: the trend, the spread, and any cosines."""
        from scipy.special import ndtr

        sums, _ = self._standardised(signs @ self._scores)
        features = np.empty((*sums.shape, 2 + (_COSINES if has_waves else 0)), dtype=np.float32)
        features[:, :, 0] = sums
        # This has shorter tails than the square, which gives it more power.
        features[:, :, 1], _ = self._standardised(np.sqrt(1 + sums**2))
        if has_waves:
            # Chebyshev's recurrence gives cos(kπu) from cos(πu).
            twice_first = 2 * np.cos(np.pi * ndtr(sums))
            before = 1.0
            cosine = twice_first / 2
            for k in range(_COSINES):
                features[:, :, 2 + k] = math.sqrt(2) * self._centred(cosine)
                before, cosine = cosine, twice_first * cosine - before
        return features

    def _kernels(self, signs: Array, features: Array, *, has_trend: bool) -> dict[Width, SideKernel]:
        used = np.flatnonzero(signs)
        direction = Direction(tuple(self.positions[used].tolist()), tuple(signs[used].tolist()))
        basis = Basis(features, role=Role.DIRECTION)
        scales: list[float | str] = [SPREAD]
        if has_trend:
            scales.append(WIDE)
        if features.shape[1] > 2:
            scales.append(shares.DEFAULT_WAVE)
        return {
            scale: SideKernel(
                FeatureKernel(basis, _WEIGHTS[scale]),
                bandwidth=self._bandwidth(direction, scale),
                multiple=scale,
                direction=direction,
            )
            for scale in scales
        }

    def _bandwidth(self, direction: Direction, scale: Width) -> Width:
        """The width is along the direction, in ranks. A column that is left out has an infinite one."""
        if not isinstance(scale, float):
            return scale
        widths = [math.inf] * len(self.side.columns)
        for position in direction.positions:
            widths[position] = scale * self.side.nobs / math.sqrt(12)
        return tuple(widths)

    def _centred(self, rows: Array) -> Array:
        return rows - (rows @ self.row_shares)[:, None]

    def _standardised(self, rows: Array) -> tuple[Array, Array]:
        """Also mark those that vary. The others become 0."""
        centred = self._centred(rows)
        variances = centred**2 @ self.row_shares
        varies = variances > _NO_VARIANCE
        return centred / np.sqrt(np.where(varies, variances, np.inf))[:, None], varies


def _weights_of_cosines() -> Array:
    width = shares.DEFAULT_WAVE / math.sqrt(12)
    return math.sqrt(2 * math.pi) * width * spectrum(np.arange(1, _COSINES + 1) ** 2, width)


_WEIGHTS: dict[Width, Array] = {
    WIDE: np.array([1 / WIDE**2]),
    SPREAD: np.array([0.0, 1.0]),
    shares.DEFAULT_WAVE: np.append([0, 0], _weights_of_cosines()),
}
