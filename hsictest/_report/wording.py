"""A result in words and formatted numbers. Everything here is plain text, escaped only when rendered."""

from __future__ import annotations

import decimal
from typing import TYPE_CHECKING

from hsictest._report.columns import NOT_SIGNIFICANT, ColumnTests
from hsictest._report.description import NO_CLAIMS
from hsictest._report.formats import Sheet
from hsictest._report.naming import listed, names
from hsictest._report.questions import question_of
from hsictest._typing import Width

if TYPE_CHECKING:
    from hsictest._report.result import TestResult


def pvalue(result: TestResult) -> str:
    """Give three digits, or more where fewer would put the value on the wrong side of alpha."""
    digits = 3
    while (float(f"{result.pvalue:.{digits}g}") <= result.alpha) != result.reject:
        digits += 1
    text = f"{result.pvalue:.{digits}g}"
    # A short decimal such as 0.0005 begins like a rounded zero.
    return f"{decimal.Decimal(text):e}" if result.pvalue < 0.001 else text


def is_at_floor(result: TestResult) -> bool:
    return result.pvalue < 1 and result.pvalue <= result._outcome.reference.smallest_pvalue * (1 + 1e-9)


def pvalue_with_floor(result: TestResult) -> str:
    return pvalue(result) + (" (the smallest possible)" if is_at_floor(result) else "")


def width(value: Width) -> str:
    if isinstance(value, tuple):
        return names([width(each) for each in value])
    return "none" if value is None else value if isinstance(value, str) else f"{value:.4g}"


def rows(result: TestResult) -> str:
    notes = [f"{result.nobs_dropped:,} dropped as missing"] * bool(result.nobs_dropped)
    notes += [f"{result.nobs_fixed:,} could not be moved"] * bool(result.nobs_fixed)
    return f"{result.nobs:,}" + (f" ({'; '.join(notes)})" if notes else "")


def subject(result: TestResult) -> str:
    question = question_of(result)
    return f"dependence {question.preposition} {question.subject()}{question.scope()}"


def decision(result: TestResult) -> str:
    if obstacle := _obstacle(result):
        return f"inconclusive at alpha = {result.alpha:g}, as {obstacle}"
    verdict = "reject" if result.reject else "do not reject"
    return f"{verdict} {question_of(result).independence} at alpha = {result.alpha:g}"


def finding(result: TestResult) -> str:
    if _obstacle(result):
        strength = "Inconclusive test"
    elif result.reject:
        strength = "Doubtful evidence" if _doubts(result) else "Evidence"
    else:
        strength = "No significant evidence"
    return f"{strength} of {subject(result)}"


def short(result: TestResult) -> str:
    lines = [
        finding(result),
        *([f"  Seen: {shape}"] if (shape := _shape(result)) else []),
        *([f"  Strongest at {where}"] if (where := _strongest(result)) else []),
        *([f"  The dependence {carriers}"] if (carriers := _carriers(result)) else []),
        f"  p-value = {pvalue_with_floor(result)}: {decision(result)}",
        f"  effect size = {result.effect_size:.3g}, n = {rows(result)}",
        *(f"  Caution: {doubt}" for doubt in _doubts(result)),
        f"  {result.method}{_preparation(result)}; {_resampling(result)}",
    ]
    return "\n".join(lines)


def sentence(result: TestResult) -> str:
    # A collection's name and correction are too much detail for a sentence; a lone kernel's name is not.
    question = question_of(result)
    is_lone = len(result._pairs) == 1 and not question.has_short_name
    test = result.method if is_lone else result.method.partition(", ")[0]
    test = test if test.startswith("HSIC") else test[0].lower() + test[1:]
    opening = f"There was {'' if result.reject else 'no significant '}evidence of"
    ending = "".join(f"; however, {doubt}" for doubt in _doubts(result))
    if obstacle := _obstacle(result):
        opening, ending = "The test was inconclusive: it could not have detected", f", as {obstacle}{ending}"
    if not ending and (shape := _shape(result)):
        ending = f"; {question.once_adjusted}the data suggest {shape}"
    count = rows(result).replace(" (", ", ").replace(";", ",").rstrip(")")
    floor = ", the smallest possible" if is_at_floor(result) else ""
    return (
        f"{opening} {subject(result)} at the {result.alpha:g} level "
        f"({test}{_preparation(result)}; n = {count}; "
        f"effect size = {result.effect_size:.3g}; p = {pvalue(result)}{floor}; "
        f"{_resampling(result)}){ending}."
        + (f" The evidence is strongest at {where}." if (where := _strongest(result)) else "")
        + (f" The dependence {carriers}." if (carriers := _carriers(result)) else "")
    )


def sheet(result: TestResult) -> Sheet:
    return Sheet(finding(result), _facts(result), _notes(result))


def _facts(result: TestResult) -> list[tuple[str, str]]:
    data, question, several = result._data, question_of(result), len(result._pairs) > 1
    # Without a rejection, the most significant of several scales is only the luckiest.
    has_scale = result.reject or not several
    return [
        ("Dependence seen", _seen(result)),
        *([("Strongest at", where)] if (where := _strongest(result)) else []),
        *([("Columns", f"it {carriers}")] if (carriers := _carriers(result)) else []),
        ("P-value", pvalue_with_floor(result)),
        ("Decision", decision(result)),
        ("Effect size", f"{result.effect_size:.3g}"),
        *([("Clearest scale" if several else "Scale", question.scale())] if has_scale else []),
        *question.facts(),
        ("Null hypothesis", question.null_hypothesis()),
        ("Alternative", f"{question.subject()} are dependent in some way{question.scope()}"),
        ("Rows used", f"{result.nobs:,}"),
        ("Rows dropped", f"{result.nobs_dropped:,}"),
        *[("Rows not movable", f"{result.nobs_fixed:,}")] * data.layout.is_grouped,
        ("Test", result.method),
        (question.statistic_label, f"{result.statistic:.4g}"),
        ("Resamples", result._outcome.resampling),
        ("Seed", str(result.seed)),
    ]


def _seen(result: TestResult) -> str:
    if not result.reject:
        return "the test could not have seen any" if _obstacle(result) else NOT_SIGNIFICANT
    return question_of(result).seen()


def _shape(result: TestResult) -> str | None:
    """Return the shape of a significant dependence, if it has one that words fit."""
    return words if result.reject and (words := question_of(result).shape()) not in NO_CLAIMS else None


def _strongest(result: TestResult) -> str | None:
    """Without a rejection, the strongest lag or order is only the luckiest."""
    return question_of(result).strongest() if result.reject else None


def _carriers(result: TestResult) -> str | None:
    """Say which columns the dependence shows in, as a clause that follows "it"."""
    tests = result._columns
    if not result.reject or not isinstance(tests, ColumnTests):
        return None

    def pair(k: int) -> str:
        return (
            f"{names([result._data.x_columns[tests.x[k]].name])} with {names([result.y_names[tests.y[k]]])}"
        )

    if len(passing := tests.passing(result.alpha)):
        return f"shows in {listed(list(dict.fromkeys(map(pair, passing))), 'more pair(s)')}"
    too_few = tests.none_can_pass(result.alpha)
    if tests.strongest is not None:
        doubt = (
            "the resamples are too few to confirm any one pair"
            if too_few
            else "no pair of columns is significant after adjustment"
        )
        return f"is strongest in {pair(tests.strongest)}, though {doubt}"
    if too_few:
        return "is strongest in the sides as wholes; the resamples are too few to confirm any one pair"
    return "shows only in the sides as wholes: no pair of single columns is significant"


def _notes(result: TestResult) -> list[str]:
    data, question = result._data, question_of(result)
    is_grouped, several = data.layout.is_grouped, len(result._pairs) > 1
    remarks = {
        **{f"Caution: {doubt}.": True for doubt in _doubts(result)},
        f"Not rejecting does not show that {question.everything} are independent.": not result.reject,
        **dict.fromkeys(question.notes(), True),
        "The statistic and effect size are those of the most significant scale.": several and not is_grouped,
        "The statistic is that of the most significant scale.": several and is_grouped,
        "The effect size leaves out differences between strata.": data.has_strata,
        "The effect size leaves out any pattern that the clusters share.": data.has_clusters,
        "The statistic is computed on all rows together, and leaves out nothing.": is_grouped,
    }
    caveat = result._outcome.reference.caveat
    return [remark for remark, applies in remarks.items() if applies] + ([caveat] if caveat else [])


def _obstacle(result: TestResult) -> str | None:
    """Return why the test could not have rejected, if so."""
    return next((caution.brief for caution in result._cautions if caution.is_inconclusive), None)


def _doubts(result: TestResult) -> list[str]:
    """Return the reasons to distrust the decision. Too high a level cannot explain a large p-value."""
    relevant = (each for each in result._cautions if result.reject or each.cuts_both_ways)
    return [caution.brief for caution in relevant if caution.brief]


def note(result: TestResult) -> str:
    """Return the cautions as one cell of a table."""
    return " ".join(f"Caution: {caution}." for caution in result.cautions)


def _preparation(result: TestResult) -> str:
    words = question_of(result).preparation()
    return f"; {words}" if words else ""


def _resampling(result: TestResult) -> str:
    return f"{result._outcome.resampling}{_seed(result)}{_approximate(result)}"


def _approximate(result: TestResult) -> str:
    return "; approximate level" * result._data.has_approximate_level


def _seed(result: TestResult) -> str:
    return f", seed {result.seed}" if result.n_resamples else ""
