"""The complete runs of a model, read from the user's table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hsictest._checks.counts import warn_if_counts
from hsictest._checks.sides import warn_if_on_both_sides
from hsictest._data.columns import Column, has_all_values
from hsictest._designs.base import Design
from hsictest._designs.dataset import make_dataset
from hsictest._designs.reading import read_design
from hsictest._diagnostics.outliers import warn_if_one_value_sets_sd
from hsictest._language import in_language
from hsictest._naming import names
from hsictest._procedures.screening.candidates import positions_of, target_columns
from hsictest._procedures.sensitivity.region import (
    FEWEST_ROWS,
    asks_about_failure,
    check_region,
    holds_numbers,
    read_weights,
)
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import RawColumn, require_table
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

#: What to do about an outlier that is real.
OUTLIER_ADVICE = "replace the column with its ranks"


@dataclass(frozen=True)
class Runs:
    inputs: Sequence[Column]
    #: For a target, its weights.
    output: Sequence[Column]
    #: The weights of a conditional analysis.
    conditional_weights: Array | None
    design: Design
    nobs_dropped: int


def read_runs(data: Any, y: Any, x: Any, *, target: Any, conditional: Any, missing: str) -> Runs:
    raw_x, raw_y = _select_columns(data, y, x)
    inputs = [read_column(raw) for raw in raw_x]
    output = [read_column(raw) for raw in raw_y]
    warn_if_on_both_sides(inputs, output)

    region_name = "conditional" if target is None else "target"
    region = conditional if target is None else target
    weight_columns = []
    if region is not None:
        weight_columns.append(read_weights(region_name, region, raw_y, output, raw_x))
    # A run needs no output if the question is why it has none.
    is_about_failure = target is not None and asks_about_failure(weight_columns[0], output)
    required = weight_columns if is_about_failure else output

    # The weights go with the inputs, so that the same rows are dropped from all.
    design = read_design([*raw_x, *raw_y])
    dataset = make_dataset([*inputs, *weight_columns], required, design, missing=missing)
    weights = None
    if region is not None:
        weights = dataset.x.columns[-1].values
        check_region(region_name, weights)
    if dataset.nobs_dropped:
        _warn_of_dropped_runs(dataset.nobs_dropped, required)

    tested = dataset.y.columns
    if target is not None:
        name = f"the target weight of {names([column.name for column in output])}"
        tested = (Column(name, dataset.x.columns[-1].values),)
    for column in tested:
        warn_if_one_value_sets_sd(column, OUTLIER_ADVICE)
    return Runs(
        inputs=dataset.x.columns[: len(inputs)],
        output=tested,
        conditional_weights=weights if target is None else None,
        design=dataset.design,
        nobs_dropped=dataset.nobs_dropped,
    )


def _select_columns(data: Any, y: Any, x: Any) -> tuple[list[RawColumn], list[RawColumn]]:
    """Return the inputs and the output."""
    table = require_table(data, named_by=None if x is None else [x, y])
    raw_y, y_labels = target_columns(table, y)
    raw_x = [table.column(table.labels[position]) for position in positions_of(table, x, "x", y_labels)]
    if not raw_x or not raw_y:
        raise ValueError("The indices need an output y and at least one input. Give the table more columns.")
    check_aligned([*raw_x, *raw_y])
    warn_if_counts(table, raw_y, among=raw_x)
    return raw_x, raw_y


def _warn_of_dropped_runs(n_dropped: int, output: Sequence[Column]) -> None:
    has_output = has_all_values(output)
    n_failed = int((~has_output).sum())
    lacking = "their output" if n_failed == n_dropped else "a value"
    advice = ""
    if min(n_failed, has_output.sum()) >= FEWEST_ROWS:
        function = "np.isnan" if all(map(holds_numbers, output)) else "pd.isna"
        code = in_language(python=f"target={function}", r="target = is.na")
        advice = f" To ask which inputs make runs fail, pass {code}."
    warn(
        f"{n_dropped:,} of the {len(has_output):,} runs lack {lacking}, and were left out. If that depends "
        f"on the inputs, an input with no bearing on the output can seem to have one.{advice}",
        SuspectInputWarning,
    )
