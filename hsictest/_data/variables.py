"""The variables of a joint test, each one column or several."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from hsictest import _validation as check
from hsictest._data.arguments import grouping, places_of, selected_labels
from hsictest._data.columns import read_column
from hsictest._data.counts import warn_if_counts
from hsictest._data.layout import read_layout
from hsictest._data.pairing import check_aligned
from hsictest._data.sample import Sample, make_sample
from hsictest._data.side import Side, make_side
from hsictest._data.tables import Table, require_table


@dataclass(frozen=True)
class Variables:
    sides: list[Side]
    #: The first variable as x, and all the others as y.
    sample: Sample

    def against_first(self, sides: list[Side]) -> list[Sample]:
        return [Sample(sides[0], side, self.sample.nobs_dropped, self.sample.layout) for side in sides[1:]]


def read_variables(data: Any, variables: Any, missing: str, strata: Any, clusters: Any) -> Variables:
    check.one_of("missing", missing, ("drop", "raise"))
    table = require_table(data)
    groups = grouping(table, strata, "strata"), grouping(table, clusters, "clusters")
    labels = _labels(table, variables, [column.name for each in groups for column in each])
    raw = [table.column(label) for own in labels for label in own]
    check_aligned([*raw, *groups[0], *groups[1]])
    columns, layout = list(map(read_column, raw)), read_layout(raw, *groups, places_of(clusters))
    sample = make_sample(columns[: len(labels[0])], columns[len(labels[0]) :], layout, missing=missing)
    warn_if_counts(table, [*groups[0], *groups[1]], among=raw)
    rest = iter(sample.y.columns)
    others = [make_side([next(rest) for _ in own], tie_seed=k) for k, own in enumerate(labels[1:], 1)]
    return Variables([sample.x, *others], sample)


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
