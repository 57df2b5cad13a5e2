"""A finding as a few lines, or as a sentence for a paper. It is plain text, escaped only when rendered."""

from hsictest._findings.finding import Finding
from hsictest._report.words import claims, numbers

NEGATIVE_EFFECT = "An effect size is estimated below 0 by chance alone; read it as 0."


def headline(finding: Finding) -> str:
    if obstacle(finding):
        strength = "Inconclusive test"
    elif not finding.reject:
        strength = "No significant evidence"
    elif doubts(finding):
        strength = "Doubtful evidence"
    else:
        strength = "Evidence"
    return f"{strength} of {_dependence(finding)}"


def decision(finding: Finding) -> str:
    if reason := obstacle(finding):
        return f"inconclusive at alpha = {finding.alpha:g}, as {reason}"
    verdict = "reject" if finding.reject else "do not reject"
    return f"{verdict} {finding.words.independence} at alpha = {finding.alpha:g}"


def short(finding: Finding) -> str:
    lines = [headline(finding)]
    if shape := claims.significant_shape(finding):
        lines.append(f"Seen: {shape}")
    if where := claims.strongest(finding):
        lines.append(f"Strongest at {where}")
    if carriers := claims.carriers(finding):
        lines.append(f"The {finding.words.topic} {carriers}")
    lines.append(f"p-value = {numbers.pvalue_with_floor(finding)}: {decision(finding)}")
    unused = "; ".join(numbers.rows_unused(finding))
    rows = f"{finding.nobs:,} ({unused})" if unused else f"{finding.nobs:,}"
    lines.append(f"effect size = {finding.effect_size:.3g}, n = {rows}")
    lines += [f"Caution: {doubt}" for doubt in doubts(finding)]
    lines.append(_joined(finding.method, finding.words.preparation, _resampling(finding)))
    return "\n  ".join(lines)


def sentence(finding: Finding) -> str:
    ending = "".join(f"; however, {doubt}" for doubt in doubts(finding))
    if reason := obstacle(finding):
        opening = "The test was inconclusive: it could not have detected"
        ending = f", as {reason}{ending}"
    elif finding.reject:
        opening = "There was evidence of"
    else:
        opening = "There was no significant evidence of"
    if not ending and (shape := claims.significant_shape(finding)):
        ending = f"; {finding.words.before_shape}the data suggest {shape}"

    sentences = [
        f"{opening} {_dependence(finding)} at the {finding.alpha:g} level ({_figures(finding)}){ending}."
    ]
    if where := claims.strongest(finding):
        sentences.append(f"The evidence is strongest at {where}.")
    if carriers := claims.carriers(finding):
        sentences.append(f"The {finding.words.topic} {carriers}.")
    return " ".join(sentences)


def note(finding: Finding) -> str:
    """Return the cautions as one cell of a table."""
    return " ".join(f"Caution: {doubt}." for doubt in finding.doubts)


def test_in_a_table(finding: Finding) -> str:
    """As in a sentence, less the seed, so that one note can serve many results."""
    level = "approximate level" if finding.words.has_approximate_level else None
    test = _joined(_test_in_a_sentence(finding), finding.words.preparation, finding.resampling, level)
    return f"{test[0].upper()}{test[1:]}."


def within_a_sentence(test: str) -> str:
    return test if test.startswith("HSIC") else test[0].lower() + test[1:]


def obstacle(finding: Finding) -> str | None:
    """Return why the test could not have rejected, if so."""
    return next((caution.brief for caution in finding.cautions if caution.is_inconclusive), None)


def doubts(finding: Finding) -> list[str]:
    """Return the reasons to distrust the decision. Too high a level cannot explain a large p-value."""
    relevant = (each for each in finding.cautions if finding.reject or each.cuts_both_ways)
    return [caution.brief for caution in relevant if caution.brief]


def _dependence(finding: Finding) -> str:
    words = finding.words
    return f"{words.topic} {words.preposition} {words.subject}{words.scope}"


def _figures(finding: Finding) -> str:
    floor = ", the smallest possible" if numbers.is_at_floor(finding) else ""
    bounds = numbers.quick_interval(finding)
    interval = f", 95% CI {numbers.interval(bounds)}" if bounds else ""
    return _joined(
        _test_in_a_sentence(finding),
        finding.words.preparation,
        ", ".join([f"n = {finding.nobs:,}", *numbers.rows_unused(finding)]),
        f"effect size = {finding.effect_size:.3g}{interval}",
        f"p = {numbers.pvalue(finding)}{floor}",
        _resampling(finding),
    )


def _test_in_a_sentence(finding: Finding) -> str:
    """A collection's name and correction are too much detail there; a lone kernel's name is not."""
    test, *details = finding.method.split(", ")
    # The default test too has one member, on two columns of two values.
    is_lone = len(finding.members) == 1 and not test.startswith("Aggregated")
    if is_lone and not finding.words.has_short_name:
        # An approximation is named where the resamples would be.
        test = ", ".join([test, *(each for each in details if each not in finding.resampling)])
    return within_a_sentence(test)


def _resampling(finding: Finding) -> str:
    seed = f", seed {finding.seed}" if finding.n_resamples else ""
    level = "approximate level" if finding.words.has_approximate_level else None
    return _joined(finding.resampling + seed, level)


def _joined(*parts: str | None) -> str:
    return "; ".join(filter(None, parts))
