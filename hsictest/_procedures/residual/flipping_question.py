"""The question of a model's test: has it missed something, and what?"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from hsictest._findings.evidence import Breakdown
from hsictest._findings.finding import Details, Member
from hsictest._findings.residual_data import NamedFaults
from hsictest._findings.residual_view import ResidualView
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._models.conditions import leverage
from hsictest._models.terms import Role
from hsictest._naming import names
from hsictest._problems.column_pairs import column_tests
from hsictest._problems.two_sides import TwoSides
from hsictest._procedures.residual.faults import Kind
from hsictest._procedures.residual.flipping_doubts import doubts
from hsictest._procedures.residual.flipping_members import ModelMembers
from hsictest._statistics.conditions import ConditionTerms
from hsictest._typing import Array
from hsictest._warnings import Caution

#: A wrong mean also disturbs the spread, and an unequal spread the dispersion, so faults are named in this
#: order.
_PRECEDENCE = {Kind.MEAN: 0, Kind.INTERACTION: 0, Kind.MEMORY: 0, Kind.SPREAD: 1, Kind.DISPERSION: 2}
# But a fault with under this share of the strongest evidence cannot be its cause, and is named second.
_OF_THE_STRONGEST = 0.5
# A regressor's name tells more than "the fitted values", whose evidence is therefore multiplied by this.
_OF_FITTED = 0.8
_EFFECT_NOTE = "The effect size is near 0 for a correct model."


@dataclass(frozen=True, eq=False, kw_only=True)
class Misfit(TwoSides):
    """x holds the terms, and y the residuals."""

    collection: ModelMembers
    products: ConditionTerms
    clusters: Array | None

    @property
    def names(self) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
        return self.sample.x.names, ("residuals",)

    def member(self, position: int) -> Member:
        return replace(super().member(position), pattern=self.collection.looks[position].fault.words())

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        yield from outcome.reference.cautions
        yield from doubts(self.collection.model, self.collection.errors, self.sample, self.clusters, alpha)

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        evidence = _evidence(outcome)
        named = self._named(outcome)
        of_terms = self.members.column_pairs[:, 0]
        faults = tuple(
            self._words(self._first_of(np.flatnonzero(of_terms == k), evidence))
            for k in range(len(self.sample.x.columns))
        )
        sample = self.sample
        return Details(
            data=NamedFaults(sample.x.columns, sample.y.columns, sample.design.cells, faults=faults),
            columns=column_tests(sample, self.members, outcome),
            breakdown=self._by_kind(evidence, named),
            residuals=self._view(named),
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        model = self.collection.model
        terms = names(self.sample.x.names)
        subject = f"the {model.kind} model of {names([model.frame.response])}"
        clusters = None if self.clusters is None else f"{self.clusters.max() + 1:,} clusters"
        n_left_out = len(model.frame.exog) - len(np.unique(model.rows))
        left_out = f"{n_left_out:,} row(s) {model.why_left_out} left out" if n_left_out else None
        return Words(
            topic="misfit",
            preposition="in",
            subject=subject,
            null_hypothesis=f"{subject} has the right mean and spread along {terms}",
            alternative="it misses something",
            independence="the model",
            not_shown="that the model is right",
            shape=self._faults_seen(outcome),
            scale=self.collection.looks[outcome.best].fault.words(),
            preparation=", ".join(filter(None, [clusters, left_out])) or None,
            has_approximate_level=True,
            has_short_name=True,
            facts=(("Tested against", terms), *([("Clusters", clusters)] if clusters else [])),
            notes=self.collection.errors.notes,
            notes_if_rejected=(_EFFECT_NOTE,),
        )

    def interaction(self, outcome: Outcome) -> tuple[str, ResidualView] | None:
        """Return its words and its plot, if an interaction is significant and is the fault to name first."""
        named = self._named(outcome)
        if self.collection.looks[named].fault.kind is not Kind.INTERACTION or _evidence(outcome)[named] <= 1:
            return None
        return self._words(named), self._view(named)

    def _faults_seen(self, outcome: Outcome) -> str:
        looks = self.collection.looks
        named = self._named(outcome)
        lesser = self._first_of(np.arange(len(looks)), _evidence(outcome), share=0.0)
        if _PRECEDENCE[looks[lesser].fault.kind] >= _PRECEDENCE[looks[named].fault.kind]:
            return self._words(named)
        return f"{self._words(named)}; and, less clearly, {self._words(lesser)}"

    def _named(self, outcome: Outcome) -> int:
        """Return the member whose fault the words name."""
        evidence = _evidence(outcome)
        named = self._first_of(np.arange(len(evidence)), evidence) if evidence.max() > 0 else outcome.best
        looks = self.collection.looks
        if looks[named].fault.kind is not Kind.MEMORY:
            return named
        # The fit hides most of the correlation at its own lags, so the lag named is the one that a user would
        # see.
        of_memory = [k for k, look in enumerate(looks) if look.fault.kind is Kind.MEMORY]
        residuals = self.collection.errors.residuals
        return max(of_memory, key=lambda k: abs(residuals @ looks[k].features.basis.features[:, 0]))

    def _first_of(self, candidates: Array, evidence: Array, share: float = _OF_THE_STRONGEST) -> int:
        """Choose among the significant ones that have more than this share of the strongest evidence."""
        least = max(1.0, share * evidence[candidates].max())

        def rank(member: int) -> tuple[int, float]:
            fault = self.collection.looks[member].fault
            precedence = _PRECEDENCE[fault.kind] if evidence[member] > least else len(_PRECEDENCE)
            is_of_fitted = fault.term.role is Role.FITTED and evidence[member] > 1
            return precedence, -round(evidence[member] * (_OF_FITTED if is_of_fitted else 1), 4)

        return min(candidates.tolist(), key=rank)

    def _words(self, member: int) -> str:
        look = self.collection.looks[member]
        feature = look.features.scaled(slice(None))[:, 0]
        direction = self.products.direction(feature, self.collection.condition_of(look.fault))
        words = look.fault.words(direction)
        if look.fault.kind is not Kind.DISPERSION:
            return words
        errors = self.collection.errors
        ratio = np.sum(errors.residuals**2) / (self.sample.nobs - leverage(errors.mean).sum())
        if round(ratio - 1, 1) * direction <= 0 or ratio < 0.05:
            return words
        digits = 0 if ratio >= 10 else 1
        return f"{words}: the variance is about {ratio:,.{digits}f} times what the model allows"

    def _by_kind(self, evidence: Array, named: int) -> Breakdown:
        kinds = np.array([look.fault.kind for look in self.collection.looks])
        shown = [kind for kind in Kind if kind in kinds]
        lengths = np.array([evidence[kinds == kind].max() for kind in shown])
        return Breakdown("Of what kind?", [kind.value for kind in shown], lengths, shown.index(kinds[named]))

    def _view(self, member: int) -> ResidualView:
        fault = self.collection.looks[member].fault
        errors = self.collection.errors
        is_of_dispersion = fault.kind is Kind.DISPERSION
        return ResidualView(
            fault.axis(),
            errors.residuals if is_of_dispersion else errors.residuals / np.sqrt(errors.variances),
            is_of_spread=is_of_dispersion or fault.kind is Kind.SPREAD,
            has_fixed_size=is_of_dispersion,
            clusters=self.clusters,
        )


def _evidence(outcome: Outcome) -> Array:
    """Past 1, a member rejects. The statistics have a null mean of about 0."""
    critical_values = outcome.reference.critical_values
    return (outcome.statistics / np.where(critical_values > 0, critical_values, np.inf)).clip(0)
