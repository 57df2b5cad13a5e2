"""The question for least squares: are a model's errors independent of its regressors?"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from hsictest._data.columns import Column
from hsictest._findings.finding import Details
from hsictest._findings.residual_data import ResidualData, flag_as_labels
from hsictest._findings.residual_view import ResidualView
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._models.terms import Role, Term
from hsictest._naming import names
from hsictest._problems.two_sides import TwoSides, words_for_two_sides
from hsictest._procedures.residual.faults import Fault, Kind
from hsictest._warnings import Caution


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals(TwoSides):
    """x holds the regressors, and y the residuals."""

    #: For each of them, the factor or the variable that it is computed from, or else itself.
    terms: list[Term]
    #: Return the words and the plot of an interaction, if that is the clearest fault.
    seek_interaction: Callable[[], tuple[str, ResidualView] | None]
    #: The rows that the fit gave a weight of 0.
    nobs_weightless: int
    #: What the checks of the errors found.
    doubt: Caution | None

    @property
    def names(self) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
        return self.sample.x.names, ("residuals",)

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        return *outcome.reference.cautions, self.doubt

    def tested_data(self, outcome: Outcome) -> ResidualData:
        families = outcome.reference.families
        best_of_each = [outcome.best] if families is None else families.best
        columns = tuple(flag_as_labels(term.column) for term in self.terms)
        faults = [self._fault(*each) for each in zip(columns, self.terms, best_of_each, strict=True)]
        return ResidualData(
            columns,
            self.sample.y.columns,
            self.sample.design.cells,
            widths_seen=tuple(self.members.y[k].multiple for k in best_of_each),
            faults=tuple(faults),
        )

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        details = super().details(outcome, settings)
        assert isinstance(details.data, ResidualData)
        has_several = len({term.column.name for term in self.terms}) > 1
        if has_several and outcome.pvalue <= settings.alpha and (interaction := self.seek_interaction()):
            words, view = interaction
            return replace(details, data=replace(details.data, interaction=words), residuals=view)
        shown = 0
        if tests := details.columns:
            named = tests.named_first(settings.alpha)
            shown, _ = tests.positions(tests.ranking[0] if named is None else named)
        residuals = self.sample.y.columns[0].values
        is_of_spread = details.data.widths_seen[shown] == SPREAD
        view = ResidualView(details.data.x_columns[shown], residuals / residuals.std(), is_of_spread)
        return replace(details, residuals=view)

    def _fault(self, column: Column, term: Term, member: int) -> str:
        is_of_spread = self.members.y[member].multiple == SPREAD
        if not is_of_spread and term.role is Role.LEFT_OUT and self.members.x[member].multiple == WIDE:
            return f"the mean changes with {names([column.name])}"
        return Fault(Kind.SPREAD if is_of_spread else Kind.MEAN, Term(column, term.role)).words()

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        assert isinstance(details.data, ResidualData)
        terms = list(dict.fromkeys(column.name for column in details.data.x_columns))
        words = words_for_two_sides(terms, self.names[1], details.data, self.sample.design.words)
        words = replace(
            words,
            shape=details.data.interaction,
            has_approximate_level=True,
            has_short_name=True,
            is_of_numbers=False,
        )
        if not self.nobs_weightless:
            return words
        weightless = f"{self.nobs_weightless:,} row(s) of weight 0"
        return replace(words, preparation=f"{weightless} left out", notes=(f"{weightless} were left out.",))
