"""The complete runs of a model, read from the user's table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hsictest._checks.counts import warn_if_counts
from hsictest._checks.sides import on_both_sides
from hsictest._data.columns import Column, has_all_values
from hsictest._designs.base import Design
from hsictest._designs.dataset import make_dataset
from hsictest._designs.reading import read_design
from hsictest._diagnostics.outliers import warn_if_one_value_sets_sd
from hsictest._naming import names
from hsictest._procedures.screening.candidates import positions_of, target_columns
from hsictest._procedures.sensitivity.region import (
    FEWEST_ROWS,
    asks_about_failure,
    check_region,
    read_weights,
)
from hsictest._readers.columns import read_column
from hsictest._readers.pairing import check_aligned
from hsictest._tables.table import require_table
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

#: What to do about an outlier that is real.
FOR_OUTLIERS = "replace the column with its ranks"


@dataclass(frozen=True)
class Runs:
    inputs: Sequence[Column]
    #: For a target, its weights.
    output: Sequence[Column]
    #: The weights of a conditional analysis.
    condition: Array | None
    design: Design
    nobs_dropped: int


def read_runs(data: Any, y: Any, x: Any, target: Any, conditional: Any, missing: str) -> Runs:
    table = require_table(data)
    raw_y, y_labels = target_columns(table, y)
    raw_x = [table.column(table.labels[position]) for position in positions_of(table, x, "x", y_labels)]
    if not raw_x or not raw_y:
        raise ValueError("The indices need an output y and at least one input. Give the table more columns.")
    check_aligned([*raw_x, *raw_y])
    warn_if_counts(table, raw_y, among=raw_x)
    inputs, output = (list(map(read_column, side)) for side in (raw_x, raw_y))
    if repeated := on_both_sides(inputs, output):
        warn(repeated, SuspectInputWarning)

    kind, region = ("conditional", conditional) if target is None else ("target", target)
    weights = [] if region is None else [read_weights(kind, region, raw_y, output, raw_x)]
    needed = weights if target is not None and asks_about_failure(weights[0], output) else output
    sample = make_dataset([*inputs, *weights], needed, read_design([*raw_x, *raw_y]), missing=missing)
    kept, tested, condition = sample.x.columns[: len(inputs)], sample.y.columns, None
    if weights:
        condition = sample.x.columns[-1].values
        check_region(kind, condition)
    if sample.nobs_dropped:
        _warn_of_dropped_runs(sample.nobs_dropped, needed)
    if target is not None:
        name = f"the target weight of {names([column.name for column in output])}"
        tested, condition = (Column(name, sample.x.columns[-1].values),), None
    for column in tested:
        warn_if_one_value_sets_sd(column, FOR_OUTLIERS)
    return Runs(kept, tested, condition, sample.design, sample.nobs_dropped)


def _warn_of_dropped_runs(dropped: int, output: Sequence[Column]) -> None:
    has_output = has_all_values(output)
    failed = int((~has_output).sum())
    lacking = "their output" if failed == dropped else "a value"
    advice = ""
    if min(failed, has_output.sum()) >= FEWEST_ROWS:
        are_numbers = all(each.is_numeric and not (each.levels or each.is_date) for each in output)
        advice = (
            f" To ask which inputs make runs fail, pass target={'np.isnan' if are_numbers else 'pd.isna'}."
        )
    warn(
        f"{dropped:,} of the {len(has_output):,} runs lack {lacking}, and were left out. If that depends on "
        f"the inputs, an input with no bearing on the output can seem to have one.{advice}",
        SuspectInputWarning,
    )
