"""The recorded counts as powers, for the tables and the figures."""

import numpy as np
import pandas as pd

from benchmarks.harness.store import Store
from benchmarks.study.comparison import CURVES

#: The normal quantile of a 95% interval.
_Z = 1.96
#: An amplitude counts as detected at this power.
_DETECTED = 0.8


def with_power(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the rejection rate and its 95% Wilson interval."""
    n = rows["samples"]
    rate = rows["rejections"] / n
    middle = (rate + _Z**2 / (2 * n)) / (1 + _Z**2 / n)
    half = _Z * np.sqrt(rate * (1 - rate) / n + _Z**2 / (4 * n**2)) / (1 + _Z**2 / n)
    return rows.assign(power=rate, low=(middle - half).clip(0, rate), high=(middle + half).clip(rate, 1))


def compared(store: Store) -> pd.DataFrame:
    """Return the comparison's rows. `point` names the case, and on a curve also its parameter."""
    rows = with_power(store.read("comparison")).sort_values(["case", "parameter"], kind="stable")
    suffix = [f", {row.parameter:g}" if row.case in CURVES else "" for row in rows.itertuples()]
    return rows.assign(point=rows["case"] + suffix)


def relative_error(rows: pd.DataFrame) -> pd.Series:
    """Return how far a permutation test's power is from the theoretical test's."""
    return (rows["rejections"] / rows["theoretical"] - 1).abs()


def smallest_detectable(store: Store) -> pd.DataFrame:
    """Return the least amplitude that is detected, by the number of cells and of rows."""
    curves = with_power(store.read("adaptivity")).groupby(["cells", "nobs", "test"])
    amplitudes = pd.Series({key: _crossing(curve) for key, curve in curves}).unstack()
    singles = amplitudes.drop(columns="aggregated")
    best_test = singles.fillna(np.inf).idxmin(axis=1)
    is_detected = singles.notna().any(axis=1)
    return pd.DataFrame(
        {
            "aggregated": amplitudes["aggregated"],
            "best single": singles.min(axis=1),
            "its bandwidth": best_test.str.removeprefix("single ").where(is_detected, ""),
        }
    )


def _crossing(curve: pd.DataFrame) -> float:
    """Return the amplitude at which power first reaches `_DETECTED`, interpolated on a log scale."""
    power = np.maximum.accumulate(curve["power"].to_numpy())
    log_amplitude = np.interp(_DETECTED, power, np.log(curve["amplitude"]), right=np.nan)
    return float(np.exp(log_amplitude))
