"""The covariates as candidate regressors: curves in each, and products of two or three."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._limits import MAX_COVARIATE_COLUMNS, check_covariate_size
from hsictest._regression.candidates import OPTIONAL_PENALTY, CandidateRegressors
from hsictest._regression.corners import CornerFinder
from hsictest._regression.curves import coordinate, highest_degree, polynomials, standardised
from hsictest._regression.selection import independent_columns
from hsictest._regression.span import Groups, Span
from hsictest._regression.steps import StepFinder
from hsictest._typing import Array

# The most columns for the curves, for all curves taken in turn, and for products of two and three covariates.
_CURVE_COLUMNS = 200
_INTERLEAVED_COLUMNS = 60
_PAIR_COLUMNS = 160
_TRIPLE_COLUMNS = 20
#: So many covariates leave a column for each pair of them.
MOST_INTERACTING = 18
_HIGHEST_PAIR_DEGREE = 12
_MOST_INTERACTING_LEVELS = 8
# Jumps are looked for beside curves of a low degree, which rises by one with so many rows for each curve.
_LOWEST_SMOOTH_DEGREE = 4
_HIGHEST_SMOOTH_DEGREE = 12
_ROWS_A_DEGREE = 150
# A number is a panel's time if so many clusters have each of its values, on average.
_CLUSTERS_A_TIME = 3

#: One covariate's rows of degree 1, 2 and so on. A label has only those of degree 1, its indicators.
_ByDegree = list[Array]


@dataclass(frozen=True, eq=False)
class Covariates:
    candidates: CandidateRegressors
    #: The columns that every fit has: each number as it is, and the labels' indicators.
    linear: list[int]
    #: The span of those alone.
    linear_span: Span
    #: For each number, the columns of its curve.
    curves: list[Array]
    steps: StepFinder
    corners: CornerFinder
    #: For each covariate, its name and a few rows that an effect may change sign along.
    moderators: list[tuple[Hashable, Array]]
    #: Whether a label gives each cluster an intercept.
    has_cluster_effects: bool


def read_covariates(
    columns: Sequence[Column], groups: Groups | None = None, clusters: Array | None = None
) -> Covariates:
    """By default, `groups` are those of the label with the most levels."""
    nobs = len(columns[0].values)
    number_columns, label_columns = numbers_and_labels(columns)
    # Each cluster may take any course of its own, so a label for the clusters only gives them intercepts.
    interacting = [column for column in label_columns if not _names_the_clusters(column.values, clusters)]
    names = [column.name for column in (*number_columns, *interacting)]
    numbers = np.array([standardised(column.values) for column in number_columns]).reshape(-1, nobs)
    labels = [_codes(column) for column in label_columns]
    groups, crossing = _fixed_effects(
        labels, _shared_times(number_columns, clusters), groups, nobs, len(numbers)
    )

    groups = replace(groups, clusters=clusters)

    degree = min(highest_degree(nobs), max(2, _CURVE_COLUMNS // max(1, len(numbers))))
    n_indicators = sum(int(codes.max()) for codes in crossing)
    n_products = _PAIR_COLUMNS if len(names) > 1 else 0
    check_covariate_size(nobs, len(numbers) + n_indicators, len(numbers) * degree + n_products)

    indicators = [_indicators(codes, nobs) for codes in crossing]
    candidates = CandidateRegressors(groups).extended(np.concatenate([numbers, *indicators]))
    linear = independent_columns(candidates, range(candidates.n_columns))
    coordinates = [coordinate(values) for values in numbers]
    candidates, curves = _with_curves(candidates, numbers, coordinates, degree)
    steps = StepFinder(numbers, _smooth_span(candidates, linear, curves))

    commonest_levels = [_indicators(_codes(column), _MOST_INTERACTING_LEVELS - 1) for column in interacting]
    by_degree = [_by_degree(values, own) for values, own in zip(numbers, coordinates, strict=True)]
    by_degree += [[rows] for rows in commonest_levels]
    candidates = _with_pairs(candidates, by_degree)
    candidates = _with_triples(candidates, by_degree)
    candidates = _with_extremes(candidates, numbers)

    moderators = [polynomials(own, 2) for own in coordinates]
    moderators += [rows[:3] for rows in commonest_levels]
    return Covariates(
        candidates=candidates,
        linear=linear,
        linear_span=candidates.span(linear),
        curves=curves,
        steps=steps,
        corners=CornerFinder(numbers),
        moderators=list(zip(names, moderators, strict=True)),
        has_cluster_effects=len(interacting) < len(label_columns),
    )


def numbers_and_labels(columns: Sequence[Column]) -> tuple[tuple[Column, ...], tuple[Column, ...]]:
    """Return those that vary, with the labels sorted from the most levels to the fewest."""
    varying = [column for column in columns if np.ptp(column.values) > 0]
    numbers = [column for column in varying if column.is_numeric]
    labels = [column for column in varying if not column.is_numeric]
    labels.sort(key=lambda column: -len(np.unique(column.values)))
    return tuple(numbers), tuple(labels)


def can_have_groups(columns: Sequence[Column], groups: Groups) -> bool:
    """Whether the covariates stay few enough if every label that crosses these groups needs indicators."""
    count = 0
    for column in columns:
        if column.is_numeric:
            count += 1
        elif _crosses(column.values, groups):
            count += len(np.unique(column.values)) - 1
    return count <= MAX_COVARIATE_COLUMNS and count + groups.rank <= len(groups.codes) / 2


def _codes(column: Column) -> Array:
    return np.unique(column.values, return_inverse=True)[1]


def _names_the_clusters(labels: Array, clusters: Array | None) -> bool:
    if clusters is None:
        return False
    return len(np.unique(labels)) == clusters.max() + 1 and not _crosses(labels, Groups(clusters))


def _shared_times(numbers: Sequence[Column], clusters: Array | None) -> list[Array]:
    """Return the codes of each number that, like a panel's year, has values that several clusters pass."""
    if clusters is None:
        return []
    found = []
    for column in numbers:
        codes = _codes(column)
        n_visits = len(np.unique(codes * len(codes) + clusters))
        if n_visits >= _CLUSTERS_A_TIME * (codes.max() + 1) and _crosses(codes, Groups(clusters)):
            found.append(codes)
    return sorted(found, key=np.max)


def _fixed_effects(
    labels: list[Array], times: list[Array], groups: Groups | None, nobs: int, n_numbers: int
) -> tuple[Groups, list[Array]]:
    """Return the groups, and the codes that need indicators. Times get them too, as far as there is room.

    A shock that all clusters share would otherwise pass for a link, and no curve in time can follow shocks.
    """
    for n_times in range(len(times), -1, -1):
        effects = sorted([*labels, *times[:n_times]], key=lambda codes: -codes.max())
        chosen = groups or Groups(effects[0] if effects else np.zeros(nobs, dtype=np.intp))
        crossing = [codes for codes in effects if _crosses(codes, chosen)]
        if n_numbers + sum(int(codes.max()) for codes in crossing) <= MAX_COVARIATE_COLUMNS:
            break
    return chosen, crossing


def _crosses(labels: Array, groups: Groups) -> bool:
    """Whether the label varies within some group."""
    of_group = np.empty(len(groups.sizes), dtype=labels.dtype)
    of_group[groups.codes] = labels
    return bool((of_group[groups.codes] != labels).any())


def _indicators(codes: Array, most: int) -> Array:
    """Leave out the commonest level, and past `most` the rarest."""
    levels = np.argsort(-np.bincount(codes), kind="stable")[1 : 1 + most]
    return np.equal.outer(levels, codes).astype(float)


def _with_curves(
    candidates: CandidateRegressors, numbers: Array, coordinates: list[Array], degree: int
) -> tuple[CandidateRegressors, list[Array]]:
    """Offer a curve in each number, and return the columns of each."""
    curves = []
    for values, own in zip(numbers, coordinates, strict=True):
        own_degree = min(degree, len(np.unique(values)) - 1)
        # The line and the square come first, as they are common and the polynomials are in a bent coordinate.
        candidates = candidates.extended(np.vstack([values, values**2, polynomials(own, own_degree)]))
        curves.append(candidates.sequences[-1].columns)
    if len(curves) > 1:
        candidates = candidates.with_interleaved(curves, _INTERLEAVED_COLUMNS)
    return candidates, curves


def _smooth_span(candidates: CandidateRegressors, linear: list[int], curves: list[Array]) -> Span:
    columns = list(linear)
    for curve in curves:
        columns.extend(curve[: _smooth_degree(candidates.nobs // len(curves))])
    return candidates.span(independent_columns(candidates, columns))


def _smooth_degree(rows_a_curve: int) -> int:
    if rows_a_curve < 10 * _LOWEST_SMOOTH_DEGREE:
        return 1
    return min(_HIGHEST_SMOOTH_DEGREE, _LOWEST_SMOOTH_DEGREE + rows_a_curve // _ROWS_A_DEGREE)


def _by_degree(values: Array, own_coordinate: Array) -> _ByDegree:
    degree = min(_HIGHEST_PAIR_DEGREE, len(np.unique(values)) - 1)
    return [values[None], *polynomials(own_coordinate, degree)[1:, None]]


def _with_pairs(candidates: CandidateRegressors, by_degree: list[_ByDegree]) -> CandidateRegressors:
    """Offer a sequence of products for each two covariates."""
    if not 1 < len(by_degree) <= MOST_INTERACTING:
        return candidates
    n_pairs = math.comb(len(by_degree), 2)
    most = min(_PAIR_COLUMNS // n_pairs, candidates.nobs // 3)
    factors: list[tuple[Array, Array]] = []
    lengths = []
    for first, second in itertools.combinations(by_degree, 2):
        of_pair = list(itertools.islice(_factors(first, second), most))
        factors += of_pair
        lengths.append(len(of_pair))
    block = np.empty((len(factors), candidates.nobs))
    for row, (a, b) in zip(block, factors, strict=True):
        np.multiply(a, b, out=row)
    return candidates.extended(block, lengths, entry_penalty=math.log(n_pairs))


def _factors(first: _ByDegree, second: _ByDegree) -> Iterator[tuple[Array, Array]]:
    """Yield pairs of their rows, by rising total degree."""
    for total in range(_HIGHEST_PAIR_DEGREE - 1):
        for own in range(max(0, total - len(second) + 1), min(total + 1, len(first))):
            yield from itertools.product(first[own], second[total - own])


def _with_triples(candidates: CandidateRegressors, by_degree: list[_ByDegree]) -> CandidateRegressors:
    n_triples = math.comb(len(by_degree), 3)
    if not 0 < n_triples <= _TRIPLE_COLUMNS:
        return candidates
    first_rows = [rows[0][0] for rows in by_degree]
    block = np.array([a * b * c for a, b, c in itertools.combinations(first_rows, 3)])
    return candidates.extended(block, [1] * n_triples, entry_penalty=2 * math.log(n_triples))


def _with_extremes(candidates: CandidateRegressors, numbers: Array) -> CandidateRegressors:
    """Offer a bottleneck, where the effect is that of the worst or the best of several."""
    if len(numbers) > 1:
        for extreme in (numbers.max(axis=0), numbers.min(axis=0)):
            candidates = candidates.extended(np.array([extreme, extreme**2]), entry_penalty=OPTIONAL_PENALTY)
    return candidates
