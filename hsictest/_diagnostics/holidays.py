"""Notice holidays in weekly data.

One that falls now in one week and now in the next escapes both weeks' means, and leaves no echo a year later.
But both series are then hard to predict in the same few weeks of every year.
"""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._data.cycles import Cycle
from hsictest._data.timed import Series, TimedSample
from hsictest._data.timeline import WEEK, YEAR
from hsictest._regression.deterministic import DeterministicTerms
from hsictest._regression.filtering import rough_residuals
from hsictest._regression.seasons import lagged_products
from hsictest._regression.ties import TOLERANCE
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

# For the weeks around a whole number of years later.
_WEIGHTS = {-1: 0.5, 0: 1.0, 1: 0.5}
# A size is compared with the mean of so many weeks, so that a spread which changes slowly counts for nothing.
_WEEKS_AROUND = 13
# In standard errors; chance passes it about once in a hundred.
_THRESHOLD = 2.4


def drifting_holidays(timed: TimedSample, taken_out: Sequence[Cycle]) -> Caution | None:
    if timed.timeline.step != "week":
        return None
    x = _sizes_of_residuals(timed.x, timed, taken_out)
    y = _sizes_of_residuals(timed.y, timed, taken_out)
    years = np.arange(1, (timed.length - max(_WEIGHTS) - 1) * WEEK / YEAR)
    whole_years = np.rint(np.append(years, -years) * YEAR / WEEK).astype(int)
    shifts = np.add.outer(whole_years, list(_WEIGHTS))
    weights = np.array(list(_WEIGHTS.values()))
    recurring = np.sum(lagged_products(x, y)[shifts] * weights)
    variance = np.sum(lagged_products(x**2, y**2)[shifts] * weights**2)
    if recurring <= _THRESHOLD * math.sqrt(max(variance, TOLERANCE)):
        return None
    return Caution(
        InexactLevelWarning,
        "Both series are hardest to predict in the same few weeks of every year, as when a holiday falls now "
        "in one week and now in the next. Mark the weeks of each holiday in a column, and pass it as given.",
        "both series are unsettled in the same weeks of every year, as by holidays, so the p-value may be "
        "far too small",
    )


def _sizes_of_residuals(series: Series, timed: TimedSample, taken_out: Sequence[Cycle]) -> Array:
    """Return them summed over the columns, less their local mean, with 0 in the gaps."""
    from scipy.ndimage import uniform_filter1d

    terms = DeterministicTerms(series.places, taken_out, timed.given)
    on_grid = np.zeros(timed.length)
    for column in series.columns:
        if column.is_numeric and np.ptp(column.values) > 0:
            scaled = (column.values - np.median(column.values)) / np.ptp(column.values)
            sizes = np.abs(rough_residuals(scaled, terms))
            unusual = sizes - uniform_filter1d(sizes, _WEEKS_AROUND)
            on_grid[series.places] += unusual / max(sizes.mean(), TOLERANCE)
    return on_grid
