"""The question of a joint test: are these variables mutually independent?"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hsictest._findings.evidence import Breakdown, evidence_of
from hsictest._findings.finding import Details, Member
from hsictest._findings.scales import Scale, in_words
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.widths import SPREAD
from hsictest._naming import listed, names
from hsictest._problems.problem import Question, Resampling
from hsictest._problems.reach import too_few_outcomes, with_fixed_rows
from hsictest._procedures.joint.variables import Variables
from hsictest._typing import Array
from hsictest._warnings import Caution, ConstantInputWarning

#: The order of the dHSIC term, which sums up all orders.
ALL_ORDERS = 0


@dataclass(frozen=True)
class JointMember:
    #: The number of variables in each of its terms.
    order: int
    #: What it looks at in one variable, and in the others.
    first: Scale
    others: Scale

    @property
    def order_in_words(self) -> str:
        return "all orders together" if self.order == ALL_ORDERS else f"{self.order} variables at a time"

    @property
    def scale_in_words(self) -> str:
        if self.first.multiple != SPREAD:
            return in_words(self.first, []) if self.first.on_ranks else "the bandwidths given"
        if self.others.multiple == SPREAD:
            return "extremes that come together"
        return "one variable's extremes against another's level"


class Joint(Question):
    def __init__(
        self,
        variables: Variables,
        members: list[JointMember],
        resampling: Resampling,
        largest_statistic: float = 1.0,
    ) -> None:
        """An effect size is a statistic over `largest_statistic`."""
        self.sample = variables.dataset
        self.design = variables.dataset.design
        self.variables = variables
        self.members = members
        self.orders = np.array([member.order for member in members])
        self.weights = resampling.statistic.weights
        #: A null that restricts the permutations need not have its mean at 0.
        self.subtracts_null_mean = not resampling.null.is_unrestricted
        self.largest_statistic = largest_statistic

    def member(self, position: int) -> Member:
        own = self.members[position]
        pattern = f"{own.order_in_words}, {own.scale_in_words}"
        return Member(own.first, own.others, float(self.weights[position]), pattern)

    def effect_size(self, outcome: Outcome) -> float:
        effects = self._beyond_the_design(outcome) / self.largest_statistic
        has_order = self.orders != ALL_ORDERS
        # dHSIC's own scale shrinks with every variable, so the strongest order speaks for it.
        speaks_for_itself = has_order[outcome.best] or not has_order.any()
        effect = effects[outcome.best] if speaks_for_itself else effects[has_order].max()
        return float(np.clip(effect, -1, 1))

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        yield with_fixed_rows(self._obstacle(outcome, alpha), self.design, outcome.reference.nobs_fixed)
        yield from self.design.cautions(self.variables.varying, "at least two variables")
        yield from outcome.reference.cautions

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        return Details(
            without_columns=(
                "A joint test does not test single pairs of columns. For that, call hsic_pairwise."
            ),
            variables=tuple(side.names for side in self.variables.sides),
            breakdown=self._by_order(outcome),
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        best = self.members[outcome.best]
        sides = self.variables.sides
        subject = listed([names(side.names) for side in sides])
        design = self.design.words
        return Words(
            preposition="among" if len(sides) > 2 else "between",
            subject=subject,
            scope=design.scope,
            null_hypothesis=f"{subject} are mutually independent{design.scope}",
            independence="joint independence",
            everything="the variables",
            scale=best.scale_in_words,
            strongest=self._strongest(best),
            facts=(("Variables", subject),),
            notes=tuple(self._notes(best, rejects=outcome.pvalue <= alpha)),
            design=design,
        )

    def _beyond_the_design(self, outcome: Outcome) -> Array:
        if not self.subtracts_null_mean:
            return outcome.statistics
        null = outcome.reference.distribution
        return outcome.statistics - (null.mean(axis=0) if len(null) else outcome.statistics)

    def _obstacle(self, outcome: Outcome, alpha: float) -> Caution | None:
        if not outcome.is_out_of_reach(alpha) or outcome.reference.cautions:
            return None
        if len(self.variables.varying) < 2:
            return Caution(ConstantInputWarning, "", "fewer than two variables vary")
        cause = "The rows, their ties and any groups allow"
        found = too_few_outcomes(cause, outcome.reference.smallest_pvalue, alpha, "Use more rows")
        return replace(found, brief="the rows allow too few different outcomes")

    def _by_order(self, outcome: Outcome) -> Breakdown:
        reference = outcome.reference
        strengths = evidence_of(outcome.statistics, reference.critical_values, reference.distribution)
        orders = list(dict.fromkeys(self.orders.tolist()))
        return Breakdown(
            "Among how many variables?",
            ["any order (dHSIC)" if order == ALL_ORDERS else f"{order} at a time" for order in orders],
            np.array([strengths[self.orders == order].max() for order in orders]),
            strongest=orders.index(self.orders[outcome.best]),
        )

    def _strongest(self, best: JointMember) -> str | None:
        if len(self.members) == 1:
            return None
        if best.order == ALL_ORDERS:
            return "the dHSIC term, which sums up all orders"
        return f"order {best.order}, with {best.order_in_words}"

    def _notes(self, best: JointMember, *, rejects: bool) -> Iterable[str]:
        if len(self.members) == 1:
            bias = "" if self.subtracts_null_mean else " It is biased upward on few rows."
            yield f"The effect size is dHSIC over its value among copies.{bias}"
            return
        if rejects and best.order > 2:
            yield (
                f"This rejects joint independence only, and proves no interaction of {best.order} variables: "
                "linked pairs can show at that order too."
            )
        yield "The effect size is near 0 for unrelated variables, and falls as such ones are added."
