"""The content of a finding's summary, before it is rendered."""

from collections.abc import Iterator

from hsictest._findings.finding import Finding
from hsictest._findings.shapes import NOT_SOUGHT
from hsictest._naming import listed
from hsictest._report.tables.formats import Sheet
from hsictest._report.words import claims, numbers, wording


def sheet(finding: Finding) -> Sheet:
    distinct_notes = list(dict.fromkeys(_notes(finding)))
    return Sheet(title=wording.headline(finding), facts=list(_facts(finding)), notes=distinct_notes)


def _facts(finding: Finding) -> Iterator[tuple[str, str]]:
    words = finding.words
    yield f"{words.topic.capitalize()} seen", _seen(finding)
    if where := claims.strongest(finding):
        yield "Strongest at", where
    if carriers := claims.carriers(finding):
        yield "Columns", f"it {carriers}"
    yield "P-value", numbers.pvalue_with_floor(finding)
    yield "Decision", wording.decision(finding)
    yield "Effect size", f"{finding.effect_size:.3g}"
    if bounds := numbers.quick_interval(finding):
        yield "95% interval", numbers.interval(bounds)
    if len(finding.members) == 1:
        yield "Scale", claims.scale(finding)
    elif finding.reject:
        # Without a rejection, the most significant of several scales is only the luckiest.
        yield "Clearest scale", claims.scale(finding)
    yield from words.facts
    yield "Null hypothesis", words.null_hypothesis
    yield "Alternative", words.alternative or f"{words.subject} are dependent in some way{words.scope}"
    yield f"{words.design.rows} used", f"{finding.nobs:,}"
    yield f"{words.design.rows} dropped", f"{finding.nobs_dropped:,}"
    if words.design.fixed_rows_label:
        yield words.design.fixed_rows_label, f"{finding.nobs_fixed:,}"
    yield "Test", finding.method
    yield words.statistic_label, f"{finding.statistic:.4g}"
    yield "Resamples", finding.resampling
    yield "Seed", str(finding.seed)


def _seen(finding: Finding) -> str:
    if not finding.reject:
        return "the test could not have seen any" if wording.obstacle(finding) else claims.NOT_SIGNIFICANT
    shape = claims.shape(finding)
    return shape if shape == NOT_SOUGHT else shape + finding.words.where_seen


def _notes(finding: Finding) -> Iterator[str]:
    """Without a rejection, nothing need be said of the effect size or of the scale."""
    words = finding.words
    yield from (f"Caution: {doubt}." for doubt in wording.doubts(finding))
    yield from words.notes
    if finding.reject:
        yield from words.notes_if_rejected
        yield from _notes_on_the_effect_size(finding)
    else:
        not_shown = words.not_shown or f"that {words.everything} are independent"
        yield f"Not rejecting does not show {not_shown}."
    if bounds := numbers.quick_interval(finding):
        if finding.effect_size < 0:
            yield wording.NEGATIVE_EFFECT
        if finding.reject == (bounds[0] == 0):
            relation = "includes" if finding.reject else "excludes"
            yield f"The interval {relation} 0, but it is not a second test: decide by the p-value."
    if finding.caveat:
        yield finding.caveat


def _notes_on_the_effect_size(finding: Finding) -> Iterator[str]:
    design = finding.words.design
    best = finding.members[finding.best]
    if finding.words.is_of_numbers:
        if best.x.is_wide and best.y.is_wide:
            yield "For a straight line, it is at most about the squared correlation."
        else:
            yield "A curve or a fine pattern scores less than an equally clear line."
    if design.left_out_of_effect:
        yield f"The effect size, unlike the statistic, leaves out {listed(design.left_out_of_effect)}."
    if len(finding.members) > 1 and design.takes_largest_effect:
        yield "The effect size is the largest among those of the most significant scales."
    elif len(finding.members) > 1:
        yield "The effect size is that of the most significant scale."
