"""What a report says of a dependence beyond that it is there: its shape, its scale and where it lies."""

import math
from collections.abc import Hashable, Sequence

from hsictest._data.columns import Column
from hsictest._findings.directions import DirectionSeen
from hsictest._findings.finding import Finding
from hsictest._findings.residual_data import NamedFaults
from hsictest._findings.scales import Scale, in_words
from hsictest._findings.shapes import NO_CLAIMS, NOT_SOUGHT
from hsictest._naming import listed, names

NOT_SIGNIFICANT = "none that is significant"


def shape(finding: Finding) -> str:
    if finding.words.shape is not None:
        return finding.words.shape
    data = finding.details.data
    columns = finding.details.columns
    if data is None:
        return NOT_SOUGHT
    if finding.details.direction is not None:
        return finding.details.direction.shape
    if data.focus is not None:
        return data.shape_of(*data.focus)
    if columns is not None:
        pair = columns.named_first(finding.alpha)
        if pair is not None:
            return data.shape_of(*columns.positions(pair))
    return data.shape


def significant_shape(finding: Finding) -> str | None:
    """Return the shape of a significant dependence, if it has one that words fit."""
    if not finding.reject:
        return None
    words = shape(finding)
    return None if words in NO_CLAIMS else words


def strongest(finding: Finding) -> str | None:
    """Without a rejection, the strongest lag or order is only the luckiest."""
    return finding.words.strongest if finding.reject else None


def carriers(finding: Finding) -> str | None:
    """Say which columns the dependence shows in, as a clause that follows "it"."""
    tests = finding.details.columns
    data = finding.details.data
    direction = finding.details.direction
    if not finding.reject or data is None:
        return None
    if tests is None:
        return None if direction is None else _along(direction)

    if isinstance(data, NamedFaults):
        # The fault itself has been named, so this only adds the other terms.
        terms = [names([data.x_columns[tests.x[pair]].name]) for pair in tests.passing(finding.alpha)]
        return f"shows along {listed(terms)}" if len(terms) > 1 else None

    def named(pair: int) -> str:
        i, j = tests.positions(pair)
        return f"{names([data.x_columns[i].name])} with {names([finding.y_names[j]])}"

    passing = tests.passing(finding.alpha)
    if len(passing):
        in_pairs = f"shows in {listed(list(dict.fromkeys(map(named, passing))), 'more pair(s)')}"
        return in_pairs if direction is None else f"{_along(direction)}; it also {in_pairs}"
    if direction is not None:
        return _along(direction)
    if tests.none_can_pass(finding.alpha):
        doubt = "the resamples are too few to confirm any one pair"
        if tests.strongest is None:
            return f"is strongest in the sides as wholes; {doubt}"
        return f"is strongest in {named(tests.strongest)}, though {doubt}"
    if tests.strongest is None:
        return "shows only in the sides as wholes: no pair of single columns is significant"
    return (
        f"is strongest in {named(tests.strongest)}, though no pair of columns is significant after adjustment"
    )


def _along(direction: DirectionSeen) -> str:
    return f"is strongest along {direction.in_words}"


def scale(finding: Finding) -> str:
    """Say what the strongest member looks at."""
    best = finding.members[finding.best]
    data = finding.details.data
    if finding.words.scale is not None or data is None:
        return finding.words.scale or best.pattern
    n_ranks = None if data.cells.weights is None else data.cells.total_weight
    of_x = _scale_of_side(best.x, data.x_columns, finding.x_names, n_ranks)
    of_y = _scale_of_side(best.y, data.y_columns, finding.y_names, n_ranks)
    return f"{of_x}; {of_y}"


def _scale_of_side(
    scale: Scale, columns: Sequence[Column], labels: Sequence[Hashable], n_ranks: float | None
) -> str:
    if scale.direction is not None:
        words = "far from the centre against near" if scale.direction.is_radius else in_words(scale, ())
        return f"{scale.direction.name(labels)}: {words}"
    widths = scale.bandwidth if isinstance(scale.bandwidth, tuple) else ()
    left_out = {k for k, width in enumerate(widths) if width == math.inf}
    used = [k for k in range(len(columns)) if k not in left_out and scale.column in (None, k)]
    parts = [in_words(scale, [columns[k] for k in used], n_ranks)]
    if scale.is_unadjusted:
        parts.append("unadjusted")
    if scale.moderator is not None:
        parts.append(f"along {scale.moderator}")
    return f"{names([labels[k] for k in used])}: {', '.join(parts)}"
