"""A result in words and formatted numbers. Everything here is plain text, escaped only when rendered."""

from __future__ import annotations

import decimal
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from hsictest._report.columns import NOT_SIGNIFICANT, ColumnTests, description_of
from hsictest._report.formats import Sheet
from hsictest._typing import Width

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

_NAMES_SHOWN = 6


def names(labels: Sequence[Hashable]) -> str:
    shown = [" ".join(str(label).splitlines()) for label in labels[:_NAMES_SHOWN]]
    if len(labels) > _NAMES_SHOWN:
        shown[-1] = f"and {len(labels) - _NAMES_SHOWN + 1} more"
    return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"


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


def sides(result: TestResult) -> str:
    return f"{names(result.x_names)} and {names(result.y_names)}"


def decision(result: TestResult) -> str:
    if obstacle := _obstacle(result):
        return f"inconclusive at alpha = {result.alpha:g}, as {obstacle}"
    verdict = "reject independence" if result.reject else "do not reject independence"
    return f"{verdict} at alpha = {result.alpha:g}"


def short(result: TestResult) -> str:
    lines = [
        result.method,
        f"  {sides(result)}, n = {rows(result)}",
        f"  p-value = {pvalue_with_floor(result)}: {decision(result)}",
        f"  HSIC = {result.statistic:.4g}, effect size = {result.effect_size:.3g}",
        f"  {result._outcome.resampling}" + _seed(result),
        *([f"  The dependence {carriers}"] if (carriers := _carriers(result)) else []),
        *(f"  Caution: {doubt}" for doubt in _doubts(result)),
    ]
    return "\n".join(lines)


def sentence(result: TestResult) -> str:
    method = (
        result.method if result.method.startswith("HSIC") else result.method[0].lower() + result.method[1:]
    )
    test, _, variant = method.partition(", ")
    finding = "found evidence of" if result.reject else "found no significant evidence of"
    caveats = "".join(f"; however, {doubt}" for doubt in _doubts(result))
    if obstacle := _obstacle(result):
        finding, caveats = "was inconclusive: it could not have detected", f", as {obstacle}"
    floor = ", the smallest possible" if is_at_floor(result) else ""
    return (
        f"{'An' if test[0] in 'aH' else 'A'} {test}{f' ({variant})' if variant else ''} {finding} "
        f"dependence between {sides(result)}{_given(result)} at the {result.alpha:g} level "
        f"(n = {rows(result).replace(' (', ', ').replace(';', ',').rstrip(')')}; "
        f"effect size = {result.effect_size:.3g}; p = {pvalue(result)}{floor}; "
        f"{result._outcome.resampling}{_seed(result)}){caveats}."
        + (f" The dependence {carriers}." if (carriers := _carriers(result)) else "")
    )


def sheet(result: TestResult) -> Sheet:
    return Sheet(result.method, _facts(result), _notes(result))


def _facts(result: TestResult) -> list[tuple[str, str]]:
    data, both = result._data, sides(result)
    lines = [
        ("x", names(result.x_names)),
        ("y", names(result.y_names)),
        ("Null hypothesis", f"{both} are independent{_given(result)}"),
        ("Alternative", f"{both} are dependent in some way{_given(result)}"),
        ("Decision", decision(result)),
        ("P-value", pvalue_with_floor(result)),
        ("Dependence seen", _seen(result)),
        *([("Columns", f"it {carriers}")] if (carriers := _carriers(result)) else []),
        ("Effect size", f"{result.effect_size:.3g}"),
        ("HSIC statistic", f"{result.statistic:.4g}"),
        ("Bandwidth (x; y)", "; ".join(map(width, result.bandwidth))),
        ("Bandwidth pairs", str(len(result._pairs))),
        ("Rows used", f"{result.nobs:,}"),
        ("Rows dropped", f"{result.nobs_dropped:,}"),
    ]
    if data.has_strata or data.has_clusters:
        lines.append(("Rows not movable", f"{result.nobs_fixed:,}"))
    return [*lines, ("Resamples", result._outcome.resampling), ("Seed", str(result.seed))]


def _seen(result: TestResult) -> str:
    data = result._data
    if not result.reject:
        return "the test could not have seen any" if _obstacle(result) else NOT_SIGNIFICANT
    where = ", at matching places in the clusters" if data.has_clusters else _given(result)
    tests = result._columns
    if isinstance(tests, ColumnTests):
        shown = next(iter(tests.passing(result.alpha)), tests.strongest)
        if shown is not None:
            return description_of(result, tests, shown) + where
    return data.description + where


def _carriers(result: TestResult) -> str | None:
    """Say which columns the dependence shows in, as a clause that follows "it"."""
    tests = result._columns
    if not result.reject or not isinstance(tests, ColumnTests):
        return None

    def pair(k: int) -> str:
        return f"{names([result.x_names[tests.x[k]]])} with {names([result.y_names[tests.y[k]]])}"

    if len(passing := tests.passing(result.alpha)):
        shown = list(map(pair, passing[:_NAMES_SHOWN]))
        shown += [f"{len(passing) - len(shown)} more pair(s)"] * (len(passing) > len(shown))
        return "shows in " + (f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else shown[0])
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
    data = result._data
    is_grouped, several = data.layout.is_grouped, len(result._pairs) > 1
    remarks = {
        **{f"Caution: {doubt}.": True for doubt in _doubts(result)},
        "Not rejecting does not show that the two are independent.": not result.reject,
        "The statistic and effect size are those of the most significant pair.": several and not is_grouped,
        "The statistic is that of the most significant pair.": several and is_grouped,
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
    """Return the reasons to distrust a rejection. They cannot explain a large p-value."""
    return [caution.brief for caution in result._cautions if result.reject]


def _given(result: TestResult) -> str:
    data = result._data
    return " within strata" * data.has_strata + " beyond what all clusters share" * data.has_clusters


def _seed(result: TestResult) -> str:
    return f", seed {result.seed}" if result.n_resamples else ""
