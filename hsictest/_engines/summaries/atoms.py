"""A few weighted points that stand for all the rows of a side in any sum of smooth functions."""

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Geometry, Linear, PointKernel
from hsictest._typing import Array

# The nodes of each Gauss rule.
_NODES = 8


def atoms(kernel: PointKernel, bin_widths: float, most: int) -> tuple[Geometry, Array] | None:
    """Return atoms and their counts, or None if more than `most` are needed.

    These are the distinct rows, or for one numeric column, the nodes of a Gauss rule for the values in
    each bin, `bin_widths` bandwidths wide. The rule is exact for polynomials up to degree 15.
    """
    distinct, counts = _distinct_rows(kernel.geometry)
    if kernel.geometry.is_one_number and isinstance(kernel, Gaussian | Linear):
        line = distinct.points[:, 0]
        width = bin_widths * kernel.width if kernel.decays else np.inf
        bounds = bin_bounds(line, width)
        needed = np.minimum(np.diff(bounds), _NODES).sum()
        if needed < len(line) and needed <= most:
            return _gauss_rules(line, counts, bounds)
    return (distinct, counts) if len(counts) <= most else None


def bin_bounds(line: Array, width: float) -> Array:
    """Return where each occupied bin starts in the sorted values, followed by their number."""
    if line[-1] - line[0] <= width:
        return np.array([0, len(line)])
    # Far from the first value a quotient could not tell neighbouring bins apart.
    steps = np.minimum(np.diff(line), 2 * width) / width
    bins = np.floor(np.cumsum(steps))
    later_starts = 1 + np.flatnonzero(np.diff(bins, prepend=0.0))
    return np.concatenate([[0], later_starts, [len(line)]])


def differs_from_next(geometry: Geometry) -> Array:
    """Return, for each row but the last, whether the next has other coordinates or another label."""
    differs = (geometry.points[1:] != geometry.points[:-1]).any(axis=1)
    if geometry.codes is not None:
        differs |= geometry.codes[1:] != geometry.codes[:-1]
    return differs


@remembered
def _distinct_rows(geometry: Geometry) -> tuple[Geometry, Array]:
    if geometry.is_one_number:
        line = geometry.points[:, 0]
        if not (line[1:] >= line[:-1]).all():
            geometry = Geometry(np.sort(line)[:, None], None)
    starts = np.concatenate([[0], 1 + np.flatnonzero(differs_from_next(geometry))])
    counts = np.diff(starts, append=len(geometry.points))
    return geometry.take(starts), counts.astype(np.float64)


def _gauss_rules(line: Array, counts: Array, bounds: Array) -> tuple[Geometry, Array]:
    """Replace the values of each crowded bin by a Gauss rule, from the eigenvectors of its Jacobi matrix."""
    sizes = np.diff(bounds)
    crowded = np.flatnonzero(sizes > _NODES)
    starts = bounds[crowded]
    stops = bounds[crowded + 1]
    jacobi = np.zeros((len(crowded), _NODES, _NODES))
    _jacobi_matrices(line, counts, starts, stops, out=jacobi, work=np.empty((2, sizes.max())))
    unit_nodes, vectors = np.linalg.eigh(jacobi)

    low = line[starts, None]
    span = line[stops - 1, None] - low
    nodes = low + span * unit_nodes
    rows_in_bin = np.add.reduceat(counts, bounds[:-1])
    weights = vectors[:, 0] ** 2 * rows_in_bin[crowded, None]

    kept = np.repeat(sizes <= _NODES, sizes)
    all_points = np.concatenate([line[kept], nodes.ravel()])
    all_counts = np.concatenate([counts[kept], weights.ravel()])
    order = np.argsort(all_points)
    return Geometry(all_points[order, None], None), all_counts[order]


@jit
def _jacobi_matrices(
    line: Array, counts: Array, starts: Array, stops: Array, out: Array, work: Array
) -> None:
    """Fill in the Jacobi matrix of each bin's orthogonal polynomials on [0, 1], by Stieltjes's procedure.

    The two rows of `work` hold the previous and the current polynomial, at the bin's values.
    """
    for b in range(len(starts)):
        values = line[starts[b] : stops[b]]
        weights = counts[starts[b] : stops[b]]
        low = values[0]
        scale = 1 / (values[-1] - values[0])
        norm = moment = beta = 0.0
        for i in range(len(values)):
            work[0, i] = 0.0
            work[1, i] = 1.0
            norm += weights[i]
            moment += weights[i] * (values[i] - low) * scale
        for k in range(_NODES):
            alpha = moment / norm
            out[b, k, k] = alpha
            previous_norm = norm
            norm = moment = 0.0
            for i in range(len(values)):
                u = (values[i] - low) * scale
                following = (u - alpha) * work[1, i] - beta * work[0, i]
                work[0, i] = work[1, i]
                work[1, i] = following
                norm += weights[i] * following * following
                moment += weights[i] * following * following * u
            beta = norm / previous_norm
            if k + 1 == _NODES or beta < 1e-28:
                break
            out[b, k + 1, k] = out[b, k, k + 1] = beta**0.5
