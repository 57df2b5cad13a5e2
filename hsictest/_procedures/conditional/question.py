"""The question of a conditional test: are x and y independent given the covariates?"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from hsictest._data.columns import Column
from hsictest._findings.adjusted_data import AdjustedData
from hsictest._findings.finding import Details
from hsictest._findings.interval import EffectInterval
from hsictest._findings.shapes import changing_link
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._naming import names
from hsictest._problems.two_sides import PreciseTwoSides, SampledSides, constant_side
from hsictest._procedures.conditional.fitting import SharedFit
from hsictest._warnings import Caution


@dataclass(frozen=True, eq=False)
class WithinLabels(PreciseTwoSides):
    """The exact test, whose design holds the covariates fixed."""

    @classmethod
    def in_place_of(cls, default: PreciseTwoSides) -> "WithinLabels":
        """Ask the default test's question, in the words of a conditional one."""
        return cls(
            sample=default.sample,
            members=default.members,
            test_columns=default.test_columns,
            rough=default.rough,
            precise=default.precise,
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        return _given(self.sample.given, super().words(outcome, details, alpha))


@dataclass(frozen=True, eq=False, kw_only=True)
class AfterRegression(SampledSides):
    """Its sample is of the adjusted columns."""

    is_in_table_order = True

    fit: SharedFit
    #: What the checks of the fit found.
    doubts: tuple[Caution, ...]

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        return *self.doubts, *outcome.reference.cautions, constant_side(self.sample)

    def interval(self, outcome: Outcome, effect_size: float, seed: int) -> EffectInterval:
        """The fit's error blurs the residuals. A wave of frequency ω then keeps exp(−ω² × its variance)."""
        widths = (side[outcome.best].multiple for side in (self.members.x, self.members.y))
        frequencies = [1 / (2 * width) for width in widths if isinstance(width, float)]
        error_variance = self.fit.span.rank / self.sample.nobs
        share = math.exp(-error_variance * sum(frequency**2 for frequency in frequencies))
        return replace(super().interval(outcome, effect_size, seed), least_share_seen=share)

    def tested_data(self, outcome: Outcome) -> AdjustedData:
        columns = [*self.fit.x, *self.fit.y]
        return AdjustedData(
            self.sample.x.columns,
            self.sample.y.columns,
            self.sample.design.cells,
            predicted={each.column: each.predicted for each in columns if each.predicted is not None},
            residuals=frozenset(each.column for each in columns if each.is_rescaled),
            map_cells=self.fit.contrasts.cells if self.fit.contrasts else None,
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        words = _given(self.sample.given, super().words(outcome, details, alpha))
        return replace(
            words,
            shape=self.changing_link(outcome),
            has_approximate_level=True,
            notes_if_rejected=(
                "The effect size is of what remains after the covariates.",
                *words.notes_if_rejected,
            ),
            map_remarks=("given the covariates",),
        )

    def changing_link(self, outcome: Outcome) -> str | None:
        """Return the shape, if the strongest member saw a link that changes with a covariate."""
        moderator = self.members.x[outcome.best].moderator
        return None if moderator is None else changing_link(moderator)


def _given(covariates: Sequence[Column], words: Words) -> Words:
    named = names([column.name for column in covariates])
    scope = f" given {named}"
    return replace(
        words,
        scope=scope,
        given=scope,
        null_hypothesis=f"{words.subject} are independent{scope}",
        independence="conditional independence",
        everything="the two, given the covariates,",
        before_shape="with that allowed for, ",
        where_seen=f",{scope}",
        has_short_name=True,
        facts=(*words.facts, ("Given", named)),
    )
