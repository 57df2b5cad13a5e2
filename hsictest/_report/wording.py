"""A result in words and formatted numbers. Everything here is plain text, escaped only when rendered."""

from __future__ import annotations

import decimal
import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from hsictest._report import scales
from hsictest._report.columns import NOT_SIGNIFICANT, ColumnTests
from hsictest._report.description import NO_CLAIMS, changing_link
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


def covariates(result: TestResult) -> str:
    return names([column.name for column in result._data.layout.given_columns])


def decision(result: TestResult) -> str:
    if obstacle := _obstacle(result):
        return f"inconclusive at alpha = {result.alpha:g}, as {obstacle}"
    verdict = "reject" if result.reject else "do not reject"
    kind = "conditional " * bool(result._data.layout.given_columns)
    return f"{verdict} {kind}independence at alpha = {result.alpha:g}"


def finding(result: TestResult) -> str:
    if _obstacle(result):
        strength = "Inconclusive test"
    elif result.reject:
        strength = "Doubtful evidence" if _doubts(result) else "Evidence"
    else:
        strength = "No significant evidence"
    return f"{strength} of dependence between {sides(result)}{_given(result)}"


def short(result: TestResult) -> str:
    lines = [
        finding(result),
        *([f"  Seen: {shape}"] if (shape := _shape(result)) else []),
        *([f"  Strongest at {lag}"] if (lag := _strongest_lag(result)) else []),
        *([f"  The dependence {carriers}"] if (carriers := _carriers(result)) else []),
        f"  p-value = {pvalue_with_floor(result)}: {decision(result)}",
        f"  effect size = {result.effect_size:.3g}, n = {rows(result)}",
        *(f"  Caution: {doubt}" for doubt in _doubts(result)),
        f"  {result.method}; {result._outcome.resampling}{_seed(result)}{_approximate(result)}",
    ]
    return "\n".join(lines)


def sentence(result: TestResult) -> str:
    # A collection's name and correction are too much detail for a sentence; a lone kernel's name is not.
    is_adaptive = result._data.has_approximate_level or result._data.layout.given_columns
    is_lone = len(result._pairs) == 1 and not is_adaptive
    test = result.method if is_lone else result.method.partition(", ")[0]
    test = test if test.startswith("HSIC") else test[0].lower() + test[1:]
    opening = f"There was {'' if result.reject else 'no significant '}evidence of"
    ending = "".join(f"; however, {doubt}" for doubt in _doubts(result))
    if obstacle := _obstacle(result):
        opening, ending = "The test was inconclusive: it could not have detected", f", as {obstacle}"
    if not ending and (shape := _shape(result)):
        ending = f"; {_once_adjusted(result)}the data suggest {shape}"
    floor = ", the smallest possible" if is_at_floor(result) else ""
    return (
        f"{opening} dependence between {sides(result)}{_given(result)} at the {result.alpha:g} level "
        f"({test}; n = {rows(result).replace(' (', ', ').replace(';', ',').rstrip(')')}; "
        f"effect size = {result.effect_size:.3g}; p = {pvalue(result)}{floor}; "
        f"{result._outcome.resampling}{_seed(result)}{_approximate(result)}){ending}."
        + (f" The evidence is strongest at {lag}." if (lag := _strongest_lag(result)) else "")
        + (f" The dependence {carriers}." if (carriers := _carriers(result)) else "")
    )


def sheet(result: TestResult) -> Sheet:
    return Sheet(finding(result), _facts(result), _notes(result))


def _facts(result: TestResult) -> list[tuple[str, str]]:
    data, both, several = result._data, sides(result), len(result._pairs) > 1
    # Without a rejection, the most significant of several scales is only the luckiest.
    has_scale = result.reject or not several
    return [
        ("Dependence seen", _seen(result)),
        *([("Strongest at", lag)] if (lag := _strongest_lag(result)) else []),
        *([("Columns", f"it {carriers}")] if (carriers := _carriers(result)) else []),
        ("P-value", pvalue_with_floor(result)),
        ("Decision", decision(result)),
        ("Effect size", f"{result.effect_size:.3g}"),
        *([("Clearest scale" if several else "Scale", _scale(result))] if has_scale else []),
        ("x", names(result.x_names)),
        ("y", names(result.y_names)),
        *([("Given", covariates(result))] if data.layout.given_columns else []),
        *_filters(result),
        ("Null hypothesis", f"{both} are independent{' series' if result._lags else _given(result)}"),
        ("Alternative", f"{both} are dependent in some way{_given(result)}"),
        ("Rows used", f"{result.nobs:,}"),
        ("Rows dropped", f"{result.nobs_dropped:,}"),
        *[("Rows not movable", f"{result.nobs_fixed:,}")] * data.layout.is_grouped,
        ("Test", result.method),
        ("HSIC statistic", f"{result.statistic:.4g}"),
        ("Resamples", result._outcome.resampling),
        ("Seed", str(result.seed)),
    ]


def _scale(result: TestResult) -> str:
    data, parts = result._data, []
    both = (data.x_columns, result.x_names), (data.y_columns, result.y_names)
    for scale, (columns, labels) in zip(result._scales[result._outcome.best], both, strict=True):
        widths = scale.bandwidth if isinstance(scale.bandwidth, tuple) else ()
        left_out = {k for k, width in enumerate(widths) if width == math.inf}
        used = [k for k in range(len(columns)) if k not in left_out and scale.column in (None, k)]
        words = scales.in_words(scale, [columns[k] for k in used]) + ", unadjusted" * scale.is_unadjusted
        words += f", along {scale.moderator}" * (scale.moderator is not None)
        parts.append(f"{names([labels[k] for k in used])}: {words}")
    return "; ".join(parts)


def _seen(result: TestResult) -> str:
    if not result.reject:
        return "the test could not have seen any" if _obstacle(result) else NOT_SIGNIFICANT
    if result._lags is not None:
        return _description(result) + ", after filtering" * result._lags.is_filtered
    where = ", at matching places in the clusters" if result._data.has_clusters else _given(result)
    return _description(result) + "," * bool(result._data.layout.given_columns) + where


def _shape(result: TestResult) -> str | None:
    """Return the shape of a significant dependence, if it has one that words fit."""
    return words if result.reject and (words := _description(result)) not in NO_CLAIMS else None


def _description(result: TestResult) -> str:
    tests, moderator = result._columns, result._scales[result._outcome.best][0].moderator
    if moderator is not None:
        return changing_link(moderator)
    if (pair := strongest_lagged_pair(result)) is not None:
        return result._data.description_of(*pair)
    if isinstance(tests, ColumnTests) and (shown := tests.named_first(result.alpha)) is not None:
        return result._data.description_of(tests.x[shown], tests.y[shown])
    return result._data.description


def strongest_lagged_pair(result: TestResult) -> tuple[int, int] | None:
    """A result keeps two series paired at one lag, which is that of the strongest member's columns."""
    x, y = result._scales[result._outcome.best]
    return None if result._lags is None or x.column is None or y.column is None else (x.column, y.column)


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
    has_numbers = all(any(each.is_numeric for each in side) for side in (data.x_columns, data.y_columns))
    given, lags, is_raw = given_covariates(result), result._lags, not data.knows_chance
    remarks = {
        **{f"Caution: {doubt}.": True for doubt in _doubts(result)},
        f"Not rejecting does not show that the two are independent{given}.": not result.reject,
        "The effect size is of what remains after the covariates.": data.layout.needs_regression,
        "A series that leads another need not cause it: something else may drive both.": bool(lags),
        "The effect size is of the filtered series, at the strongest lag.": bool(lags and lags.is_filtered),
        "The effect size is a squared distance correlation, which slow series inflate by chance.": is_raw,
        "The effect size is near 0 for unrelated columns, and at most 1.": not is_raw,
        "A straight line scores up to about r squared, not r.": has_numbers,
        "A noiseless wave can score less than a noisy line.": has_numbers,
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
    """Return the reasons to distrust a rejection. They cannot explain a large p-value."""
    return [caution.brief for caution in result._cautions if result.reject and caution.brief]


def _given(result: TestResult) -> str:
    data = result._data
    groups = " within strata" * data.has_strata + " beyond what all clusters share" * data.has_clusters
    return given_covariates(result) or groups or _searched(result)


def _searched(result: TestResult) -> str:
    """Name the lags; a lone one is named with the series that leads."""
    tests = result._lags
    if tests is None:
        return ""
    if len(tests.lags) > 1:
        return f" over {tests.searched}"
    leader = names(result.x_names if tests.strongest > 0 else result.y_names)
    return f" at {tests.searched}" + f" ({leader} leading)" * bool(tests.strongest)


def _strongest_lag(result: TestResult) -> str | None:
    tests = result._lags
    if tests is None or len(tests.lags) == 1 or not result.reject:
        return None
    return tests.in_words(names(result.x_names), names(result.y_names))


def _filters(result: TestResult) -> list[tuple[str, str]]:
    tests = result._lags
    if tests is None or not tests.is_filtered:
        return []
    seasons = f", a trend and a cycle of {tests.period} {tests.step}s"
    seasons = seasons if tests.period > 1 else " and a trend, but no seasons"
    return [("Filtered out", f"each series' own past{seasons}")]


def _once_adjusted(result: TestResult) -> str:
    if result._lags is not None:
        return "after filtering, "
    return "with that allowed for, " * bool(result._data.layout.given_columns)


def given_covariates(result: TestResult) -> str:
    return f" given {covariates(result)}" if result._data.layout.given_columns else ""


def _approximate(result: TestResult) -> str:
    return "; approximate level" * result._data.has_approximate_level


def _seed(result: TestResult) -> str:
    return f", seed {result.seed}" if result.n_resamples else ""
