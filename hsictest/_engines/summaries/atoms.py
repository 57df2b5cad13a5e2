"""A few weighted points that stand for all the rows of a side in any sum of smooth functions."""

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Geometry, Linear, PointKernel
from hsictest._typing import Array

_NODES = 8


def atoms(kernel: PointKernel, cell_widths: float, most: int) -> tuple[Geometry, Array] | None:
    """Return atoms and their counts, or None if more than `most` are needed.

    These are the distinct rows, or for one numeric column, the nodes of a Gauss rule for the values in
    each cell, `cell_widths` bandwidths wide. The rule is exact for polynomials up to degree 15.
    """
    distinct, counts = _distinct_rows(kernel.geometry)
    if kernel.geometry.is_one_number and isinstance(kernel, Gaussian | Linear):
        line = distinct.points[:, 0]
        bounds = cell_bounds(line, cell_widths * kernel.width if kernel.decays else np.inf)
        needed = np.minimum(np.diff(bounds), _NODES).sum()
        if needed < len(line) and needed <= most:
            return _gauss_rules(line, counts, bounds)
    return (distinct, counts) if len(counts) <= most else None


def cell_bounds(line: Array, width: float) -> Array:
    """Return where each occupied cell starts in the sorted values, followed by their number."""
    if line[-1] - line[0] <= width:
        return np.array([0, len(line)])
    # Far from the first value a quotient could not tell neighbouring cells apart.
    steps = np.minimum(np.diff(line), 2 * width) / width
    cells = np.floor(np.cumsum(steps))
    return np.concatenate([[0], 1 + np.flatnonzero(np.diff(cells, prepend=0.0)), [len(line)]])


@remembered
def _distinct_rows(geometry: Geometry) -> tuple[Geometry, Array]:
    if geometry.is_one_number:
        line = geometry.points[:, 0]
        geometry = geometry if (line[1:] >= line[:-1]).all() else Geometry(np.sort(line)[:, None], None)
    changes = (geometry.points[1:] != geometry.points[:-1]).any(axis=1)
    if geometry.codes is not None:
        changes |= geometry.codes[1:] != geometry.codes[:-1]
    starts = np.concatenate([[0], 1 + np.flatnonzero(changes)])
    return geometry.take(starts), np.diff(starts, append=len(geometry.points)).astype(np.float64)


def _gauss_rules(line: Array, counts: Array, bounds: Array) -> tuple[Geometry, Array]:
    sizes = np.diff(bounds)
    crowded = np.flatnonzero(sizes > _NODES)
    starts, stops = bounds[crowded], bounds[crowded + 1]
    low, span = line[starts, None], (line[stops - 1] - line[starts])[:, None]
    jacobi = np.zeros((len(crowded), _NODES, _NODES))
    _recurrences(line, counts, starts, stops, jacobi, np.empty((2, sizes.max())))
    nodes, vectors = np.linalg.eigh(jacobi)
    weights = vectors[:, 0] ** 2 * np.add.reduceat(counts, bounds[:-1])[crowded, None]
    kept = np.repeat(sizes <= _NODES, sizes)
    points = np.concatenate([line[kept], (low + span * nodes).ravel()])
    order = np.argsort(points)
    return Geometry(points[order, None], None), np.concatenate([counts[kept], weights.ravel()])[order]


@jit
def _recurrences(line: Array, counts: Array, starts: Array, stops: Array, out: Array, work: Array) -> None:
    """Fill in the Jacobi matrix of each cell's orthogonal polynomials on [0, 1], by Stieltjes's procedure."""
    for cell in range(len(starts)):
        values, weights = line[starts[cell] : stops[cell]], counts[starts[cell] : stops[cell]]
        low, scale = values[0], 1 / (values[-1] - values[0])
        norm = moment = beta = 0.0
        for i in range(len(values)):
            work[0, i], work[1, i] = 0.0, 1.0
            norm += weights[i]
            moment += weights[i] * (values[i] - low) * scale
        for k in range(_NODES):
            alpha = out[cell, k, k] = moment / norm
            previous, norm, moment = norm, 0.0, 0.0
            for i in range(len(values)):
                u = (values[i] - low) * scale
                following = (u - alpha) * work[1, i] - beta * work[0, i]
                work[0, i], work[1, i] = work[1, i], following
                norm += weights[i] * following * following
                moment += weights[i] * following * following * u
            beta = norm / previous
            if k + 1 == _NODES or beta < 1e-28:
                break
            out[cell, k + 1, k] = out[cell, k, k + 1] = beta**0.5
