"""The content of a table of several results, of a screen, or of sensitivity indices."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hsictest._findings.finding import Finding
from hsictest._findings.shapes import NO_CLAIMS, NO_SHAPE
from hsictest._inference import adjustment
from hsictest._naming import listed
from hsictest._report.tables.grids import Grid, GridColumn
from hsictest._report.words import claims, numbers, wording

_NONE = "–"
_INDICES = {"r2_hsic": "R2-HSIC", "first_order": "First order", "total": "Total"}


@dataclass(frozen=True)
class ResultRow:
    """What a table says of one result. R keeps these with its results, all but the interval."""

    subject: str
    nobs: str
    effect_size: float
    pvalue: str
    test: str
    remarks: Sequence[str]
    interval: Sequence[float] | None = None

    @classmethod
    def of(cls, finding: Finding) -> "ResultRow":
        obstacle = wording.obstacle(finding)
        remarks = [f"The test was inconclusive, as {obstacle}."] if obstacle else []
        remarks += [f"Caution: {doubt}." for doubt in wording.doubts(finding)]
        return cls(
            subject=finding.words.subject + finding.words.scope,
            nobs=f"{finding.nobs:,}",
            effect_size=finding.effect_size,
            pvalue=_pvalue(finding.pvalue, finding.alpha, is_bound=numbers.is_at_floor(finding)),
            test=wording.test_in_a_table(finding),
            remarks=remarks,
            interval=numbers.quick_interval(finding),
        )


def grid_of_results(rows: Sequence[ResultRow], labels: Sequence[Hashable] | None) -> Grid:
    columns = [] if labels is None else [GridColumn("", list(map(_name, labels)))]
    columns += [
        GridColumn("Variables", [_name(row.subject) for row in rows]),
        GridColumn("n", [row.nobs for row in rows], is_number=True),
        _effects("Effect size", [row.effect_size for row in rows]),
    ]
    notes = ["The p-values are not adjusted for the number of tests."] if len(rows) > 1 else []
    if any(row.interval for row in rows):
        decimals = _decimals(row.effect_size for row in rows)
        cells = [_interval(row.interval, decimals) for row in rows]
        columns.append(GridColumn("95% CI", cells, is_number=True))
        notes.append("An interval is for the effect size at the scale that the test selected.")
    if any(row.effect_size < 0 for row in rows):
        notes.append(wording.NEGATIVE_EFFECT)
    columns.append(GridColumn("p", [row.pvalue for row in rows], is_number=True))
    remarks = [list(row.remarks) for row in rows]
    if len({row.test for row in rows}) == 1:
        notes.insert(0, rows[0].test)
    else:
        remarks = [[*own, row.test] for own, row in zip(remarks, rows, strict=True)]
    return Grid("HSIC tests", columns, remarks, notes)


def grid_of_frame(frame: pd.DataFrame) -> Grid:
    is_of_indices = "r2_hsic" in frame
    needed = ["x", "pvalue", "pvalue_adjusted", *([] if is_of_indices else ["y", "effect_size"])]
    if lacking := [name for name in needed if name not in frame]:
        raise ValueError(
            f"The table has no column {lacking[0]!r}. Pass a screen, pairwise tests or sensitivity indices "
            "with all their columns, or the results of single tests themselves."
        )
    alpha = frame.attrs.get("alpha", 0.05)
    title, columns = _of_indices(frame) if is_of_indices else _of_screen(frame)
    pvalues = [_pvalue(each, alpha, is_bound=_is_bound(each, frame)) for each in frame["pvalue"]]
    columns.append(GridColumn("p", pvalues, is_number=True))
    if frame.attrs.get("adjustment") != adjustment.NOT_ADJUSTED:
        adjusted = [_pvalue(each, alpha) for each in frame["pvalue_adjusted"]]
        columns.append(GridColumn("Adjusted p", adjusted, is_number=True))
    if "pattern" in frame and any(map(_is_claim, frame["pattern"])):
        columns.append(GridColumn("Seen", list(map(_shape, frame["pattern"]))))
    remarks = [
        [_name(note)] if isinstance(note, str) and note else []
        for note in frame.get("note", [""] * len(frame))
    ]
    return Grid(title, columns, remarks, [method_of_frame(frame)])


def method_of_frame(frame: pd.DataFrame) -> str:
    """What a table that was filtered or read from a file no longer knows is left out."""
    known = frame.attrs
    parts = ["HSIC sensitivity indices" if "r2_hsic" in frame else known.get("test", "HSIC tests")]
    if "nobs" in known:
        parts.append(f"n = {int(known['nobs']):,}")
    if "n_resamples" in known and "seed" in known:
        up_to = "" if "r2_hsic" in frame else "up to "
        parts.append(f"{up_to}{int(known['n_resamples']):,} resamples, seed {int(known['seed'])}")
    if "adjustment" in known:
        parts.append(known["adjustment"])
    return "; ".join(parts) + "."


def sentence_of_frame(frame: pd.DataFrame) -> str:
    """Count the significant rows, and name the first few."""
    title = grid_of_frame(frame).title
    tested = frame[frame["pvalue"].notna()]
    passing = tested[tested["pvalue_adjusted"] <= frame.attrs.get("alpha", 0.05)]
    has_one_y = "y" not in frame or frame["y"].nunique() == 1
    named = [
        _name(row.x) if has_one_y else f"{_name(row.x)} with {_name(row.y)}" for row in passing.itertuples()
    ]
    level = f"at the {frame.attrs.get('alpha', 0.05):g} level"
    tests = "test" if len(tested) == 1 else "tests"
    verb = "was" if len(passing) == 1 or len(tested) == 1 else "were"
    found = f"{len(passing):,} of {len(tested):,} {tests} {verb} significant {level}"
    method = wording.within_a_sentence(method_of_frame(frame)[:-1])
    which = f": {listed(named)}" if named else ""
    n_noted = sum(isinstance(note, str) and bool(note) for note in frame.get("note", []))
    noted = f" See the notes on {n_noted:,} of the table's rows." if n_noted else ""
    return f"{title}: {found} ({method}){which}.{noted}"


def _of_screen(frame: pd.DataFrame) -> tuple[str, list[GridColumn]]:
    x = list(map(_name, frame["x"]))
    y = list(map(_name, frame["y"]))
    scope = frame.attrs.get("scope", "")
    if len(set(y)) == 1:
        title = f"Dependence between each variable and {y[0]}{scope}"
        columns = [GridColumn("Variable", x)]
    else:
        title = f"Dependence between pairs{scope}"
        columns = [GridColumn("Variable", x), GridColumn("With", y)]
    if "nobs" in frame:
        columns.append(
            GridColumn("n", [f"{int(each):,}" if each else _NONE for each in frame["nobs"]], is_number=True)
        )
    return title, [*columns, _effects("Effect size", frame["effect_size"].tolist())]


def _of_indices(frame: pd.DataFrame) -> tuple[str, list[GridColumn]]:
    hypothesis = frame.attrs.get("null_hypothesis")
    title = (
        f"Tests of whether {hypothesis.replace('the input', 'each input', 1)}"
        if hypothesis
        else "Sensitivity indices"
    )
    indices = [_effects(heading, frame[name].tolist()) for name, heading in _INDICES.items() if name in frame]
    return title, [GridColumn("Input", list(map(_name, frame["x"]))), *indices]


def _name(label: Any) -> str:
    text = ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return " ".join(text.split())


def _decimals(values: Iterable[float]) -> int:
    """Three, or more where the largest would have under two digits."""
    largest = max((abs(value) for value in values if not math.isnan(value)), default=0)
    return min(9, max(3, 1 - math.floor(math.log10(largest)))) if largest else 3


def _effects(heading: str, values: Sequence[float]) -> GridColumn:
    decimals = _decimals(values)
    # Adding 0.0 turns a rounded −0.0 into 0.0.
    cells = [
        _NONE if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}" for value in values
    ]
    return GridColumn(heading, cells, is_number=True)


def _interval(bounds: Sequence[float] | None, decimals: int) -> str:
    return f"{bounds[0]:.{decimals}f} to {bounds[1]:.{decimals}f}" if bounds else _NONE


def _pvalue(value: float, alpha: float, *, is_bound: bool = False) -> str:
    return _NONE if math.isnan(value) else numbers.pvalue_in_a_table(value, alpha, is_bound=is_bound)


def _is_bound(pvalue: float, frame: pd.DataFrame) -> bool:
    """No resample reached the data: in all of them, or in the 999 after which a screen may end a test."""
    counts = [999, frame.attrs.get("n_resamples", 999)]
    return any(math.isclose(pvalue, 1 / (count + 1)) for count in counts)


def _is_claim(pattern: Any) -> bool:
    return isinstance(pattern, str) and pattern not in (*NO_CLAIMS, claims.NOT_SIGNIFICANT, "not tested", "")


def _shape(pattern: Any) -> str:
    if _is_claim(pattern):
        return _name(pattern)
    return "no simple shape" if isinstance(pattern, str) and pattern == NO_SHAPE else ""
