"""The words that depend on which question a test asks. A new kind of test overrides some of them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from hsictest._report import scales
from hsictest._report.columns import ColumnTests
from hsictest._report.description import NOT_SOUGHT, changing_link
from hsictest._report.lags import LagTests
from hsictest._report.naming import listed, names
from hsictest._report.orders import ALL_ORDERS, Orders, joint_scale, order_in_words
from hsictest._report.residuals import ResidualData

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

Facts = list[tuple[str, str]]


def question_of(result: TestResult) -> Question:
    if result._orders is not None:
        return Joint(result, result._orders)
    if result._lags is not None:
        return Lagged(result, result._lags)
    if isinstance(result._data, ResidualData):
        return Residual(result, result._data)
    return Conditional(result) if result._data.layout.given_columns else Question(result)


class Question:
    """Are x and y independent?"""

    independence, preposition, everything = "independence", "between", "the two"
    #: Opens a claim about the shape.
    once_adjusted = ""
    #: Whether the method's first clause is all that a sentence needs, even with one member.
    has_short_name = False
    #: What the statistic is called on an axis, and in the summary.
    statistic_name, statistic_label = "HSIC", "HSIC statistic"

    def __init__(self, result: TestResult) -> None:
        self.result, self.data = result, result._data

    def subject(self) -> str:
        return f"{names(self.result.x_names)} and {names(self.result.y_names)}"

    def scope(self) -> str:
        """Return what follows the subject, with its leading space."""
        data = self.data
        return " within strata" * data.has_strata + " beyond what all clusters share" * data.has_clusters

    def null_hypothesis(self) -> str:
        return f"{self.subject()} are independent{self.scope()}"

    def shape(self) -> str:
        tests = self.result._columns
        if isinstance(tests, ColumnTests) and (shown := tests.named_first(self.result.alpha)) is not None:
            return self.data.description_of(tests.x[shown], tests.y[shown])
        return self.data.description

    def seen(self) -> str:
        if self.shape() == NOT_SOUGHT:
            return NOT_SOUGHT
        return self.shape() + (
            ", at matching places in the clusters" if self.data.has_clusters else self.scope()
        )

    def strongest(self) -> str | None:
        """Return what follows "strongest at", if there was a search to report on."""
        return None

    def preparation(self) -> str | None:
        """Return what was done to the data first, if every report must say so."""
        return None

    def scale(self) -> str:
        result, parts = self.result, []
        both = (self.data.x_columns, result.x_names), (self.data.y_columns, result.y_names)
        for scale, (columns, labels) in zip(result._scales[result._outcome.best], both, strict=True):
            widths = scale.bandwidth if isinstance(scale.bandwidth, tuple) else ()
            left_out = {k for k, width in enumerate(widths) if width == math.inf}
            used = [k for k in range(len(columns)) if k not in left_out and scale.column in (None, k)]
            words = scales.in_words(scale, [columns[k] for k in used]) + ", unadjusted" * scale.is_unadjusted
            words += f", along {scale.moderator}" * (scale.moderator is not None)
            parts.append(f"{names([labels[k] for k in used])}: {words}")
        return "; ".join(parts)

    def facts(self) -> Facts:
        return [("x", names(self.result.x_names)), ("y", names(self.result.y_names))]

    def notes(self) -> list[str]:
        """Return what a reader must know of the effect size, and of the question."""
        sides = self.data.x_columns, self.data.y_columns
        of_numbers = [
            "A straight line scores up to about r squared, not r.",
            "A noiseless wave can score less than a noisy line.",
        ] * all(any(each.is_numeric and not each.is_matrix for each in side) for side in sides)
        return ["The effect size is near 0 for unrelated columns, and at most 1.", *of_numbers]


class Conditional(Question):
    independence, once_adjusted, has_short_name = "conditional independence", "with that allowed for, ", True
    everything = "the two, given the covariates,"

    def covariates(self) -> str:
        return names([column.name for column in self.data.layout.given_columns])

    def scope(self) -> str:
        return f" given {self.covariates()}"

    def shape(self) -> str:
        moderator = self.result._scales[self.result._outcome.best][0].moderator
        return super().shape() if moderator is None else changing_link(moderator)

    def seen(self) -> str:
        return f"{self.shape()},{self.scope()}"

    def facts(self) -> Facts:
        return [*super().facts(), ("Given", self.covariates())]

    def notes(self) -> list[str]:
        remains = ["The effect size is of what remains after the covariates."]
        return remains * self.data.layout.needs_regression + super().notes()


class Residual(Question):
    has_short_name = True

    def __init__(self, result: TestResult, data: ResidualData) -> None:
        super().__init__(result)
        self.regressors = names(list(dict.fromkeys(column.name for column in data.x_columns)))
        self.nobs_weightless = data.nobs_weightless

    def subject(self) -> str:
        return f"{self.regressors} and {names(self.result.y_names)}"

    def facts(self) -> Facts:
        return [("x", self.regressors), ("y", names(self.result.y_names))]

    def preparation(self) -> str | None:
        return f"{self.nobs_weightless:,} row(s) of weight 0 left out" if self.nobs_weightless else None

    def notes(self) -> list[str]:
        weightless = [f"{self.nobs_weightless:,} row(s) of weight 0 were left out."]
        return (weightless if self.nobs_weightless else []) + super().notes()[:1]


class Lagged(Question):
    once_adjusted = "after filtering, "

    def __init__(self, result: TestResult, tests: LagTests) -> None:
        super().__init__(result)
        self.tests, self.has_short_name = tests, tests.is_filtered
        if not tests.is_filtered:
            self.statistic_name = "squared distance correlation"
            self.statistic_label = "Statistic"

    def scope(self) -> str:
        """Name the lags; a lone one is named with the series that leads."""
        tests = self.tests
        if len(tests.lags) > 1:
            return f" over {tests.searched}"
        leader = names(self.result.x_names if tests.strongest > 0 else self.result.y_names)
        return f" at {tests.searched}" + f" ({leader} leading)" * bool(tests.strongest)

    def null_hypothesis(self) -> str:
        return f"{self.subject()} are independent series"

    def shape(self) -> str:
        pair = strongest_lagged_pair(self.result)
        return self.data.description if pair is None else self.data.description_of(*pair)

    def seen(self) -> str:
        return self.shape() + ", after filtering" * self.tests.is_filtered

    def strongest(self) -> str | None:
        if len(self.tests.lags) == 1:
            return None
        return self.tests.in_words(names(self.result.x_names), names(self.result.y_names))

    def preparation(self) -> str | None:
        return self.tests.cycles_in_words

    def facts(self) -> Facts:
        tests = self.tests
        filtered = tests.filtered_out if tests.is_filtered else f"nothing, and so {tests.cycles_in_words}"
        return [*super().facts(), ("Filtered out", filtered)]

    def notes(self) -> list[str]:
        cause = "A series that leads another need not cause it: something else may drive both."
        if not self.tests.is_filtered:
            measure = (
                "The statistic and effect size are a squared distance correlation, which slow series inflate."
            )
            return [cause, measure]
        return [cause, "The effect size is of the filtered series, at the strongest lag.", *super().notes()]


class Joint(Question):
    independence, everything = "joint independence", "the variables"

    def __init__(self, result: TestResult, orders: Orders) -> None:
        super().__init__(result)
        self.orders, self.order = orders, orders.of_members[result._outcome.best]
        self.preposition = "among" if len(orders.variables) > 2 else "between"

    def subject(self) -> str:
        return listed(list(map(names, self.orders.variables)))

    def null_hypothesis(self) -> str:
        return f"{self.subject()} are mutually independent{self.scope()}"

    def shape(self) -> str:
        return NOT_SOUGHT

    def strongest(self) -> str | None:
        if len(self.orders.of_members) == 1:
            return None
        if self.order == ALL_ORDERS:
            return "the dHSIC term, which sums up all orders"
        return f"order {self.order}, with {order_in_words(self.order)}"

    def scale(self) -> str:
        return joint_scale(*self.result._scales[self.result._outcome.best])

    def facts(self) -> Facts:
        return [("Variables", self.subject())]

    def notes(self) -> list[str]:
        if len(self.orders.of_members) == 1:
            bias = " It is biased upward on few rows." * (not self.data.layout.is_grouped)
            return [f"The effect size is dHSIC over its value among copies.{bias}"]
        proof = [
            f"This rejects joint independence only, and proves no interaction of {self.order} variables: "
            "linked pairs can show at that order too."
        ] * (self.result.reject and self.order > 2)
        return [
            *proof,
            "The effect size is near 0 for unrelated variables, and falls as such ones are added.",
        ]


def strongest_lagged_pair(result: TestResult) -> tuple[int, int] | None:
    """A result keeps two series paired at one lag, which is that of the strongest member's columns."""
    x, y = result._scales[result._outcome.best]
    return None if result._lags is None or x.column is None or y.column is None else (x.column, y.column)
