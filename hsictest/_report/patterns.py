"""Words for the kind of dependence that a pair of kernels is most sensitive to."""

from hsictest._data.sample import Sample
from hsictest._kernels.collection import SPREAD
from hsictest._kernels.members import SideKernel
from hsictest._report.description import changing_link
from hsictest._report.naming import names
from hsictest._report.scales import FINE, WIDE, Scale, in_words


def pattern(x: SideKernel, y: SideKernel, sample: Sample) -> str:
    if sample.x.is_matrix or sample.y.is_matrix:
        of_x, of_y = (in_words(Scale.of(own), side.columns) for own, side in ((x, sample.x), (y, sample.y)))
        return f"x: {of_x}; y: {of_y}"
    words = _shape(x.multiple, y.multiple) + ", rare labels counted in full" * (x.is_rare or y.is_rare)
    if x.moderator is not None:
        words = changing_link(x.moderator)
    words += ", x taken as it is" * x.is_unadjusted + ", y taken as it is" * y.is_unadjusted
    if x.column is None or y.column is None or len(sample.x.columns) == len(sample.y.columns) == 1:
        return words
    return f"{words}, in {names([sample.x.names[x.column]])} and {names([sample.y.names[y.column]])} alone"


def _shape(x: float | str | None, y: float | str | None) -> str:
    """Each argument is a multiple of the reference width, "spread", or None for labels."""
    if x is None and y is None:
        return "labels that go together"
    if x is None or y is None:
        other = y if x is None else x
        aspect = "spread" if isinstance(other, str) else "level" if _is_wide(other) else "distribution"
        return f"groups that differ in {aspect}"
    if x == y == SPREAD:
        return "extremes that come together"
    if isinstance(x, str) or isinstance(y, str):
        extreme, other_side = ("x", "y") if x == SPREAD else ("y", "x")
        return f"a U shape or a fan: extreme {extreme} goes with high or low {other_side}"
    if _is_wide(x) and _is_wide(y):
        return "a monotone trend"
    if _is_wide(x) or _is_wide(y):
        return "y following a curve in x" if _is_wide(y) else "x following a curve in y"
    return "a broad pattern" if min(x, y) > FINE else "a fine pattern"


def _is_wide(multiple: float | str | None) -> bool:
    return isinstance(multiple, float) and multiple >= WIDE
