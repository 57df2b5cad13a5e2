"""From a bandwidth to the kernel of one side. Each is made once, so that members can share it."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._data.side import Side, make_side
from hsictest._kernels.coordinates import Coordinates, spread_scores
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.matrices import SortedMatrix
from hsictest._kernels.points import Distance, Gaussian, Geometry, Linear, PointKernel
from hsictest._kernels.rules import rule_widths
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.widths import EXTREME_WIDTH, SPREAD, quoted_width, reported_width
from hsictest._language import literal
from hsictest._typing import Array, Width


class CoordinateKernels:
    """The kernels of a side that is given as columns."""

    def __init__(
        self, coordinates: Coordinates, kind: type[PointKernel], *, standardize: bool, relative: bool
    ) -> None:
        self.coordinates = coordinates
        self.side = coordinates.side
        self.kind = kind
        self.standardize = standardize
        self.relative = relative
        self.reference = self._rule("sd") if self.side.numeric_positions else np.empty(0)
        self._by_width: dict[Width, SideKernel] = {}
        # Both are keyed by the bytes of the columns' scales.
        self._geometries: dict[bytes, Geometry] = {}
        self._kernels: dict[tuple[bytes, float] | str, PointKernel] = {}

    def get(self, width: Width) -> SideKernel:
        if width not in self._by_width:
            self._by_width[width] = self._make(width)
        return self._by_width[width]

    def share_if_equal(self, other: "CoordinateKernels") -> None:
        """Use the other side's kernels, and so all work on them, if the sorted rows are the same."""
        if self.coordinates.fingerprint == other.coordinates.fingerprint:
            self._geometries = other._geometries
            self._kernels = other._kernels

    def _make(self, width: Width) -> SideKernel:
        if isinstance(width, tuple) and math.inf in width:
            return self._without_some_columns(width)
        if not self.side.numeric_positions:
            of_labels = self._kernel(Gaussian, scales=np.empty(0), width=1.0)
            return SideKernel(of_labels, bandwidth=None, multiple=None)
        if width == SPREAD:
            return SideKernel(self._spread(), bandwidth=SPREAD, multiple=SPREAD)
        if isinstance(width, str) and self.kind is Distance and not self.standardize:
            return self._raw_distance()
        return self._scaled(width)

    def _scaled(self, width: Width) -> SideKernel:
        with np.errstate(over="ignore", under="ignore"):
            widths = self._in_coordinates(width)
            in_data_units = widths * self.coordinates.units
        widths = np.clip(widths, 1 / EXTREME_WIDTH, EXTREME_WIDTH)
        multiples = widths / np.minimum(self.reference, EXTREME_WIDTH)
        geometric_mean = float(np.exp2(np.log2(multiples).mean()))
        # Widths that differ by a power of two share coordinates, and so their pairwise distances.
        factor = 2.0 ** math.frexp(widths[0])[1] if self.kind.decays else 1.0
        return SideKernel(
            self._kernel(self.kind, scales=widths / factor, width=factor),
            bandwidth=reported_width(self.side, in_data_units.tolist()),
            multiple=geometric_mean,
            on_ranks=self.coordinates.ranked,
        )

    def _raw_distance(self) -> SideKernel:
        units = self.coordinates.units
        unit = float(units.max()) if self.side.codes is None else 1.0
        with np.errstate(over="ignore"):
            kernel = self._kernel(Distance, scales=unit / units, width=1.0)
        return SideKernel(kernel, bandwidth=None, multiple=1.0, unit=unit)

    def _without_some_columns(self, width: tuple[float | None, ...]) -> SideKernel:
        side = self.side
        kept = [k for k, each in enumerate(width) if each != math.inf]
        if len(width) != len(side.columns) or not kept:
            raise self._misfit(
                width,
                f"To leave columns out with {literal(math.inf)}, give an entry for each, and keep at least "
                "one.",
            )
        columns = [replace(side.columns[k], values=side.columns[k].values[side.order]) for k in kept]
        part = make_side(columns, tie_seed=0)
        coordinates = Coordinates(part, ranked=self.coordinates.ranked)
        of_part = CoordinateKernels(coordinates, self.kind, standardize=self.standardize, relative=False)
        found = of_part.get(tuple(width[k] for k in kept))
        # The part has sorted its rows afresh.
        found.kernel.places = found.kernel.own_rows(np.argsort(part.order))
        return replace(found, bandwidth=width)

    def _kernel(self, kind: type[PointKernel], *, scales: Array, width: float) -> PointKernel:
        key = scales.tobytes()
        if key not in self._geometries:
            self._geometries[key] = Geometry(self.coordinates.numbers / scales, self.side.codes)
        if (key, width) not in self._kernels:
            self._kernels[key, width] = kind(self._geometries[key], width)
        return self._kernels[key, width]

    def _spread(self) -> PointKernel:
        if SPREAD not in self._kernels:
            ranks = np.array([mid_ranks(column) for column in self.coordinates.numbers.T])
            self._kernels[SPREAD] = Linear(Geometry(spread_scores(ranks).T, self.side.codes))
        return self._kernels[SPREAD]

    def _in_coordinates(self, width: Width) -> Array:
        """Return one width for each column of the coordinates, in their units."""
        if isinstance(width, str):
            return self.reference if width == "sd" else self._rule(width)
        if self.relative:
            return self.reference * self._per_column(width)
        return self._per_column(width) / self.coordinates.units

    def _rule(self, rule: str) -> Array:
        return rule_widths(self.coordinates, rule, standardize=self.standardize)

    def _per_column(self, width: float | tuple[float | None, ...] | None) -> Array:
        """A tuple may have an entry for every column, for the numeric ones, or for those that also vary."""
        varying = self.side.numeric_positions
        numeric = [k for k, column in enumerate(self.side.columns) if column.is_numeric]
        every = range(len(self.side.columns))
        given = width if isinstance(width, tuple) else (width,) * len(varying)
        for positions in (every, numeric, varying):
            if len(given) == len(positions):
                by_position = dict(zip(positions, given, strict=True))
                widths = [by_position[k] for k in varying]
                if None not in widths:
                    return np.array(widths, dtype=float)
        raise self._misfit(width, "Give one positive number, or one for each column.")

    def _misfit(self, width: Width, advice: str) -> ValueError:
        names = literal(list(self.side.names))
        return ValueError(f"The bandwidth {quoted_width(width)} does not fit the columns {names}. {advice}")


class MatrixKernels:
    """The kernels of a side that is given as a matrix."""

    def __init__(self, side: Side, kind: str, *, relative: bool) -> None:
        self.matrix = SortedMatrix(side)
        self.kind = kind
        self.relative = relative
        self._by_width: dict[Width, SideKernel] = {}

    def get(self, width: Width) -> SideKernel:
        if width not in self._by_width:
            self._by_width[width] = self._make(width)
        return self._by_width[width]

    @cached_property
    def _as_it_is(self) -> Kernel:
        return self.matrix.as_it_is()

    def _make(self, width: Width) -> SideKernel:
        matrix = self.matrix
        if not matrix.holds_distances:
            return SideKernel(
                self._as_it_is, bandwidth=None, multiple=1.0, unit=matrix.unit, on_ranks=False, is_given=True
            )
        if width == SPREAD:
            return SideKernel(matrix.spread(), bandwidth=SPREAD, multiple=SPREAD)
        if self.kind == "distance" and isinstance(width, str):
            return self._distance(bandwidth=None, unit=matrix.unit)
        scaled_width = matrix.width(width, relative=self.relative)
        bandwidth = scaled_width * matrix.unit
        if self.kind == "distance":
            return self._distance(bandwidth=bandwidth, unit=1 / scaled_width)
        return SideKernel(
            matrix.decaying(self.kind, scaled_width),
            bandwidth=bandwidth,
            multiple=scaled_width / matrix.reference,
            on_ranks=False,
        )

    def _distance(self, *, bandwidth: float | None, unit: float) -> SideKernel:
        return SideKernel(
            self._as_it_is, bandwidth=bandwidth, multiple=1.0, unit=unit, on_ranks=False, is_distance=True
        )
