"""The table of a screen's results, with a row for each test."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hsictest._inference.settings import Settings
from hsictest._language import argument
from hsictest._procedures.screening.candidates import Candidate
from hsictest._procedures.screening.stopping import FINEST
from hsictest._procedures.screening.testers import ScreenedTest


@dataclass
class Row:
    """The numbers stay missing if the columns cannot be tested."""

    x: Hashable
    y: Hashable
    notes: list[str]
    statistic: float = np.nan
    effect_size: float = np.nan
    pvalue: float = np.nan
    pvalue_adjusted: float = np.nan
    reject: bool = False
    nobs: int = 0
    pattern: str | None = None

    @classmethod
    def blank(cls, x: Candidate, y: Candidate) -> "Row":
        return cls(x.name, y.name, notes=x.notes + y.notes)

    def record_constant(self, name: Hashable) -> None:
        self.statistic = 0.0
        self.effect_size = 0.0
        self.pvalue = 1.0
        self.pvalue_adjusted = 1.0
        self.notes.append(f"Column {name!r} is constant in the rows tested.")

    def record(self, result: ScreenedTest, pvalue: float, pvalue_adjusted: float, settings: Settings) -> None:
        self.statistic = result.statistic
        self.effect_size = result.effect_size
        self.pvalue = pvalue
        self.pvalue_adjusted = pvalue_adjusted
        self.reject = pvalue_adjusted <= settings.alpha
        self.pattern = result.shape
        if result.nobs_fixed:
            self.notes.append(f"{result.nobs_fixed} row(s) could not be moved.")
        # A significant row at the finest p-value is like any test at its smallest, and needs no note.
        if not result.count.is_final and not (self.reject and pvalue == FINEST):
            why = "had passed" if self.reject else "was very unlikely to pass"
            self.notes.append(
                f"The p-value is only an upper bound: the test {why} the adjustment after "
                f"{result.count.tally.drawn:,} resamples, and ended there. "
                f"Pass {argument('n_resamples', settings.n_resamples)} to run them all."
            )
        self.notes.extend(map(str, result.warnings))


def as_frame(rows: Iterable[Row], settings: Settings) -> pd.DataFrame:
    records = [
        {
            "x": row.x,
            "y": row.y,
            "statistic": row.statistic,
            "effect_size": row.effect_size,
            "pvalue": row.pvalue,
            "pvalue_adjusted": row.pvalue_adjusted,
            "reject": row.reject,
            "nobs": row.nobs,
            "note": " ".join(row.notes),
            "pattern": row.pattern,
        }
        for row in rows
    ]
    frame = pd.DataFrame(records).astype({"reject": bool, "nobs": "int64"})
    frame.attrs.update(seed=settings.seed, alpha=settings.alpha, n_resamples=settings.n_resamples)
    return frame
