"""The variables of a joint test, each one column or several."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from hsictest import _validation as check
from hsictest._checks.counts import warn_if_counts
from hsictest._checks.sides import NOTHING_TO_TEST, warn_of_constant
from hsictest._data.side import Side, make_side
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.reading import read_design
from hsictest._readers.arguments import grouping, places_of, selected_labels
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import Table, require_table


@dataclass(frozen=True)
class Variables:
    sides: list[Side]
    #: The first variable as x, and all the others as y.
    dataset: Dataset

    @property
    def varying(self) -> list[Side]:
        return [side for side in self.sides if not side.is_constant]


def read_variables(data: Any, variables: Any, missing: str, strata: Any, clusters: Any) -> Variables:
    check.one_of("missing", missing, ("drop", "raise"))
    is_listed = isinstance(variables, list | tuple)
    table = require_table(data, named_by=[*variables, strata, clusters] if is_listed else None)
    raw_strata = grouping(table, strata, "strata")
    raw_clusters = grouping(table, clusters, "clusters")
    groups = [*raw_strata, *raw_clusters]
    first, *others = _labels(table, variables, left_out=[column.name for column in groups])
    raw = [table.column(label) for own in (first, *others) for label in own]
    check_aligned([*raw, *groups])
    columns = list(map(read_column, raw))
    design = read_design(raw, raw_strata, raw_clusters, places_of(clusters))
    dataset = make_dataset(columns[: len(first)], columns[len(first) :], design, missing=missing)
    warn_if_counts(table, groups, among=raw)

    rest = iter(dataset.y.columns)
    sides = [make_side([next(rest) for _ in own], tie_seed=k) for k, own in enumerate(others, 1)]
    read = Variables([dataset.x, *sides], dataset)
    _warn_if_constant(read)
    return read


def _labels(table: Table, variables: Any, left_out: list[Hashable]) -> list[list[Hashable]]:
    if variables is None:
        variables = [label for label in table.labels if label not in left_out]
    if isinstance(variables, str | bytes | set) or not isinstance(variables, Iterable):
        raise TypeError('variables must be a list of columns or of lists of them, as in ["a", ["b", "c"]].')
    advice = "Put its values in the table, and name its columns."
    labels = [selected_labels(table, item, "Each variable", advice) for item in variables]
    if len(labels) < 2 or not all(labels):
        raise ValueError("A joint test needs at least two variables, each with a column. Name more.")
    label, times = Counter(label for own in labels for label in own).most_common(1)[0]
    if times > 1 and table.position(label) >= 0:
        raise ValueError(
            f"Column {label!r} is in {times} variables, which makes them dependent. Name it once."
        )
    return labels


def _warn_if_constant(variables: Variables) -> None:
    consequence = "it was left out" if len(variables.varying) > 1 else NOTHING_TO_TEST
    for side in variables.sides:
        if side.is_constant:
            warn_of_constant(side, consequence)
