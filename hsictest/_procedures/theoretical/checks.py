"""Check that the data, and the arguments, are those that a calibration is for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels.collection import choose
from hsictest._language import argument, in_language, literal
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._nulls.simulated.sketches import contradiction
from hsictest._procedures.theoretical.defaults import is_left_out
from hsictest._warnings import Caution, InexactLevelWarning


def check_untied(sample: Sample) -> None:
    for side in (sample.x, sample.y):
        if len(side.columns) > 1:
            cause = f"{literal(list(side.names))} are several columns"
        elif _has_ties(side) and not side.is_constant:
            cause = f"column {side.names[0]!r} has ties"
        else:
            continue
        margins = in_language(
            python="a pair of distributions as null",
            r="two sampling functions as null, as in null = list(rnorm, rexp)",
        )
        raise ValueError(
            f"The null of ranks needs one continuous column a side, but {cause}. Use hsic_indep_test or "
            f"hsic_aggregated_test, which permute; or pass a simulator or {margins}."
        )


def check_rows_and_columns(sample: Sample, calibration: NullCalibration) -> None:
    if sample.nobs != calibration.nobs:
        dropped = f" once {sample.nobs_dropped} incomplete ones are dropped" if sample.nobs_dropped else ""
        raise ValueError(
            f"The calibration is for {calibration.nobs} rows, but the data has {sample.nobs}{dropped}. "
            f"Calibrate again with {argument('nobs', sample.nobs)}."
        )
    if calibration._margins is not None:
        x_margins, y_margins = calibration._margins
        _check_columns("x", sample.x, x_margins)
        _check_columns("y", sample.y, y_margins)


def check_options_agree(sample: Sample, calibration: NullCalibration, options: dict[str, Any]) -> None:
    for name, value in options.items():
        if not is_left_out(value) and not _agrees(name, options, sample, calibration):
            raise ValueError(
                f"{name} differs from the calibration's own. Leave it out, or calibrate again with it."
            )


def wrong_margins(sample: Sample, calibration: NullCalibration) -> Iterator[Caution]:
    if calibration._margins is None:
        return
    columns = (*sample.x.columns, *sample.y.columns)
    margins = [margin for side in calibration._margins for margin in side]
    for column, margin in zip(columns, margins, strict=True):
        gap = contradiction(column, margin, len(columns))
        if gap is not None:
            yield Caution(
                InexactLevelWarning,
                f"Column {column.name!r} does not follow the margin stated in null (their distributions "
                f"differ by {gap:.2f}), so this p-value is not valid. Correct the null, or use "
                "hsic_indep_test.",
                f"{column.name} does not follow its stated margin, so the p-value is not valid",
            )


def _has_ties(side: Side) -> bool:
    """Labels count as ties."""
    return side.codes is not None or side.multiplicities.max() > 1


def _check_columns(name: str, side: Side, margins: Sequence[Any]) -> None:
    if len(side.columns) != len(margins):
        raise ValueError(
            f"The null has {len(margins)} column(s) in {name}, but the data has {len(side.columns)}: "
            f"{literal(list(side.names))}. Pass the columns that the null describes, in its order."
        )
    for column, margin in zip(side.columns, margins, strict=True):
        held = "numbers" if column.is_numeric else "labels"
        wanted = "labels" if isinstance(margin, dict) else "numbers"
        if held != wanted:
            raise ValueError(
                f"Column {column.name!r} holds {held}, but the null has {wanted} there. Convert it."
            )


def _agrees(name: str, options: dict[str, Any], sample: Sample, calibration: NullCalibration) -> bool:
    if name not in ("bandwidths", "weights"):
        return options[name] == getattr(calibration, name)
    p = len(sample.x.numeric_positions)
    q = len(sample.y.numeric_positions)
    asked = choose(options["bandwidths"], options["weights"], sample.nobs, p, q)
    own = calibration._choice
    if asked.pairs != own.pairs or asked.relative != own.relative:
        return False
    return name == "bandwidths" or np.allclose(asked.weights, own.weights)
