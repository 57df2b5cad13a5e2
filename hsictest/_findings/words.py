"""The words that depend on which question a test asks. All are plain text, escaped only when rendered."""

from dataclasses import dataclass, field

from hsictest._designs.base import DesignWords


@dataclass(frozen=True, kw_only=True)
class Words:
    """Whatever continues a phrase has its own leading space or comma."""

    #: As in "dependence between x and y within strata": what is tested, and what follows that.
    topic: str = "dependence"
    preposition: str = "between"
    subject: str
    scope: str = ""
    #: The part of the scope that names covariates.
    given: str = ""
    null_hypothesis: str
    #: What is rejected; and what is not shown to be independent by not rejecting it.
    independence: str = "independence"
    everything: str = "the two"
    #: For a question that is not of independence: its alternative, and what not rejecting does not show.
    alternative: str | None = None
    not_shown: str | None = None

    #: The shape, unless it is to be looked for in the data; what opens a claim of it; and what follows one.
    shape: str | None = None
    before_shape: str = ""
    where_seen: str = ""
    #: The scale of the strongest member, unless it is to be worked out from the data.
    scale: str | None = None
    #: What follows "strongest at", if there was a search to report on.
    strongest: str | None = None
    #: What was done to the data first, if every report must say so.
    preparation: str | None = None
    has_approximate_level: bool = False
    #: Whether the method's first clause is all that a sentence needs, even with one member.
    has_short_name: bool = False

    #: What the statistic is called on an axis, and in the summary.
    statistic_name: str = "HSIC"
    statistic_label: str = "HSIC statistic"
    #: The summary's rows that name the data; its notes; and those that bear only on a rejection.
    facts: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    notes_if_rejected: tuple[str, ...] = ()
    #: Whether both sides have numbers, so that the effect size can be set beside a correlation.
    is_of_numbers: bool = False
    #: For the title of the plot's map.
    map_remarks: tuple[str, ...] = ()
    design: DesignWords = field(default_factory=DesignWords)
