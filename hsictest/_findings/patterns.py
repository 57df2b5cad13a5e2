"""Words for the kind of dependence that a pair of kernels is most sensitive to."""

from hsictest._data.sample import Sample
from hsictest._findings.scales import Scale, in_words
from hsictest._findings.shapes import changing_link
from hsictest._kernels.widths import SPREAD
from hsictest._naming import listed, names


def pattern(x: Scale, y: Scale, sample: Sample) -> str:
    if sample.has_matrix:
        return f"x: {in_words(x, sample.x.columns)}; y: {in_words(y, sample.y.columns)}"
    if x.moderator is not None:
        parts = [changing_link(x.moderator)]
    elif x.is_rare or y.is_rare:
        parts = [_shape(x, y), "rare labels counted in full"]
    else:
        parts = [_shape(x, y)]
    if x.is_unadjusted:
        parts.append("x taken as it is")
    if y.is_unadjusted:
        parts.append("y taken as it is")
    has_several_pairs = len(sample.x.columns) * len(sample.y.columns) > 1
    if has_several_pairs and x.column is not None and y.column is not None:
        parts.append(f"in {names([sample.x.names[x.column]])} and {names([sample.y.names[y.column]])} alone")
    scales = zip((x, y), sample.sides, strict=True)
    if directions := [scale.direction.name(side.names) for scale, side in scales if scale.direction]:
        parts.append(f"along {listed(directions)}")
    return ", ".join(parts)


def _shape(x: Scale, y: Scale) -> str:
    if x.multiple is None and y.multiple is None:
        return "labels that go together"
    if x.multiple is None or y.multiple is None:
        of_numbers = y if x.multiple is None else x
        return f"groups that differ in {of_numbers.aspect}"
    if x.multiple == y.multiple == SPREAD:
        return "extremes that come together"
    if x.multiple == SPREAD:
        return "a U shape or a fan: extreme x goes with high or low y"
    if y.multiple == SPREAD:
        return "a U shape or a fan: extreme y goes with high or low x"
    if x.is_wide and y.is_wide:
        return "a monotone trend"
    if x.is_wide or y.is_wide:
        return "y following a curve in x" if y.is_wide else "x following a curve in y"
    return "a fine pattern" if x.is_fine or y.is_fine else "a broad pattern"
