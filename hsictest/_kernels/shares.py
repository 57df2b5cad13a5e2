"""How each test shares its level among its members.

The shares were chosen for power: a test whose level is exact keeps it with any shares. Each section names the
benchmark to run after a change, which also changes the numbers that a seed gives. Delete that benchmark's
file in `benchmarks/results/` first, or it will skip its points. A star's keys are multiples of the reference
width.
"""

from hsictest._kernels.widths import SPREAD, WIDE, Pair
from hsictest._typing import Width

Star = dict[Pair, float]


def _evenly(pairs: list[Pair], share: float) -> Star:
    return dict.fromkeys(pairs, share / len(pairs))


def _curves(*widths: float) -> list[Pair]:
    """A curve in either side, against the trend of the other."""
    return [pair for width in widths for pair in ((width, WIDE), (WIDE, width))]


# The default test, one column a side: `python -m benchmarks.study --part comparison`, on whose mechanisms
# from the paper the shares were chosen. `--part outside` has the independent check.

_NARROW = [2.0**-m for m in range(1, 6)]
STAR: Star = {
    (WIDE, WIDE): 0.20,
    **_evenly([(2.0**-m, 2.0**-m) for m in range(7)], 0.45),
    **_evenly([*((width, WIDE) for width in _NARROW), *((WIDE, width) for width in _NARROW)], 0.20),
    (SPREAD, SPREAD): 0.09,
    **_evenly([(SPREAD, WIDE), (WIDE, SPREAD)], 0.06),
}


# The default test, several columns or labels: `python -m benchmarks.study --part columns`. The shares were
# chosen on its cases marked "tuned on". Labels come only in the further ones.

#: With one column a side, the kernel for rare labels.
DEFAULT_RARE_LABELS = 0.4
#: With several, a trend of the whole sides.
DEFAULT_TREND = 0.1
#: The star on the whole sides.
DEFAULT_WHOLE_SIDES = 0.4
#: All the pairs of single columns.
DEFAULT_COLUMNS = 0.5
#: On the whole sides, a narrow width that has few pairs of rows within reach keeps this part of its share.
#: The benchmark's cases of 200 rows meet this rule, but none is measured without it.
DEFAULT_NARROW_PART_KEPT = 0.2
#: For that rule, the largest multiple that counts as narrow.
DEFAULT_NARROW_WIDTH = 1 / 16
#: For that rule, the expected number of pairs of rows below which they are few.
DEFAULT_FEW_WITHIN_REACH = 3.0
#: On each pair of columns. It leans to the middle widths: the whole sides cover trends, and among several
#: pairs of columns a very fine pattern is seldom detectable.
DEFAULT_COLUMN_STAR: Star = {
    (WIDE, WIDE): 0.12,
    (1.0, 1.0): 0.02,
    (0.5, 0.5): 0.10,
    (0.25, 0.25): 0.21,
    (0.125, 0.125): 0.15,
    (0.0625, 0.0625): 0.05,
    **dict.fromkeys(_curves(0.5, 0.25, 0.125, 0.0625), 0.015),
    (SPREAD, SPREAD): 0.15,
    (SPREAD, WIDE): 0.04,
    (WIDE, SPREAD): 0.04,
}


# Directions within a side: `python -m benchmarks.study --part outside --part columns`, on whose cases of
# several columns the shares were chosen. `--part fresh` is the independent check. They come on top of the
# shares above. The direction's width comes first, and then `WIDE` for the other side's trend or `SPREAD` for
# its radius. Each share is split equally among the sides, and then the directions, that have it.

#: The one width at which a direction is searched for waves.
DEFAULT_WAVE = 0.25
DEFAULT_SUMS_OF_PAIRS: Star = {
    (SPREAD, WIDE): 0.06,
    (SPREAD, SPREAD): 0.02,
    (DEFAULT_WAVE, WIDE): 0.02,
    (WIDE, WIDE): 0.015,
}
DEFAULT_SUMS_OF_ALL: Star = {(SPREAD, WIDE): 0.015, (SPREAD, SPREAD): 0.005, (DEFAULT_WAVE, WIDE): 0.005}
DEFAULT_INDEX: Star = {(SPREAD, WIDE): 0.015, (DEFAULT_WAVE, WIDE): 0.01, (WIDE, WIDE): 0.01}
DEFAULT_RADIUS: Star = {(SPREAD, WIDE): 0.02, (SPREAD, SPREAD): 0.08}
#: The trend of the whole sides gets this much more, so that straight lines do not pay for the directions.
DEFAULT_TREND_BESIDE_DIRECTIONS = 0.12


# The conditional test: `python -m benchmarks.conditional --part power`. That has one column a side, so no
# benchmark backs the shares of the whole sides, here or for series.

#: For a pair of columns, the star with both sides adjusted.
CONDITIONAL_ADJUSTED = 0.72
#: One side unadjusted.
CONDITIONAL_UNADJUSTED = 0.18
#: Links that change with a covariate.
CONDITIONAL_CHANGING = 0.10
CONDITIONAL_STAR: Star = {
    (WIDE, WIDE): 0.36,
    (0.5, 0.5): 0.10,
    (0.25, 0.25): 0.10,
    (0.125, 0.125): 0.06,
    **dict.fromkeys(_curves(0.5, 0.125), 0.03),
    (SPREAD, SPREAD): 0.10,
    (SPREAD, WIDE): 0.08,
    (WIDE, SPREAD): 0.08,
}
CONDITIONAL_WHOLE_SIDES = 0.45
CONDITIONAL_WHOLE_STAR: Star = {
    (WIDE, WIDE): 0.35,
    (1.0, 1.0): 0.1,
    (0.5, 0.5): 0.2,
    **dict.fromkeys(_curves(0.5), 0.125),
    (SPREAD, SPREAD): 0.1,
}


# A survey: `python -m benchmarks.weights --part power`. With few units, only broad patterns can show. The
# whole sides are as in the conditional test.

SURVEY_STAR: Star = {
    (WIDE, WIDE): 0.62,
    (0.5, 0.5): 0.06,
    (0.25, 0.25): 0.04,
    (0.125, 0.125): 0.02,
    **dict.fromkeys(_curves(0.5, 0.125), 0.03),
    (SPREAD, SPREAD): 0.04,
    (SPREAD, WIDE): 0.05,
    (WIDE, SPREAD): 0.05,
}


# The series test: `python -m benchmarks.series --part power`. The earlier series' width comes first.

#: The earlier series' innovations, against its values.
SERIES_INNOVATIONS = 0.5
SERIES_INNOVATION_STAR: Star = {
    (WIDE, WIDE): 0.75,
    (SPREAD, SPREAD): 0.07,
    (SPREAD, WIDE): 0.03,
    (WIDE, SPREAD): 0.03,
    (0.5, 0.5): 0.04,
    (0.25, 0.25): 0.05,
    (0.125, 0.125): 0.03,
}
SERIES_VALUE_STAR: Star = {
    (WIDE, WIDE): 0.25,
    (SPREAD, WIDE): 0.2,
    (0.5, WIDE): 0.1,
    (0.25, WIDE): 0.1,
    (0.125, WIDE): 0.08,
    (WIDE, SPREAD): 0.1,
    (SPREAD, SPREAD): 0.11,
    (0.25, 0.25): 0.06,
}
SERIES_WHOLE_SIDES = 0.4
SERIES_WHOLE_STAR: Star = {
    (WIDE, WIDE): 0.5,
    (0.5, WIDE): 0.2,
    (0.5, 0.5): 0.2,
    (SPREAD, SPREAD): 0.1,
}


# The residual test: `python -m benchmarks.study --part residuals`. Its models have two numeric regressors
# and no interaction, so it backs neither the shares of a factor nor what all regressors together gain. The
# regressor's width comes first, and then `WIDE` for the residuals' level or `SPREAD` for their spread.

#: A straight line in the level has little, as the fit has taken it out.
RESIDUAL_STAR: Star = {
    (WIDE, WIDE): 0.02,
    (SPREAD, WIDE): 0.2,
    (0.5, WIDE): 0.12,
    (0.25, WIDE): 0.1,
    (0.125, WIDE): 0.08,
    (WIDE, SPREAD): 0.24,
    (SPREAD, SPREAD): 0.18,
    (0.5, SPREAD): 0.04,
    (0.25, SPREAD): 0.02,
}
#: For a variable that the model leaves out, the straight line is the likeliest.
RESIDUAL_STAR_OF_LEFT_OUT: Star = {pair: 0.6 * share for pair, share in RESIDUAL_STAR.items()} | {
    (WIDE, WIDE): 0.4
}
#: All regressors together, which sees interactions.
RESIDUAL_ALL_REGRESSORS = 0.25
RESIDUAL_WHOLE_STAR: Star = {
    (1.0, WIDE): 0.3,
    (0.5, WIDE): 0.25,
    (WIDE, SPREAD): 0.35,
    (1.0, SPREAD): 0.1,
}
#: A factor as a whole takes this part of what its dummies would have.
RESIDUAL_FACTOR = 0.75
#: How it splits that part.
RESIDUAL_OF_FACTOR: dict[Width, float] = {SPREAD: 0.9, WIDE: 0.1}


# Other models: `python -m benchmarks.models --part power`. These shares follow those above, and were fixed
# before it was run. A part that a model does not have gives its share to the others.

MODEL_PARTS = {"terms": 0.65, "interactions": 0.17, "fitted": 0.1, "dispersion": 0.08, "memory": 0.35}
#: For each term, by its width.
MODEL_MEAN: dict[Width, float] = {WIDE: 0.03, SPREAD: 0.2, 0.5: 0.17, 0.25: 0.12, 0.125: 0.1}
MODEL_MEAN_OF_LEFT_OUT: dict[Width, float] = {WIDE: 0.4, SPREAD: 0.12, 0.5: 0.08, 0.25: 0.06, 0.125: 0.06}
MODEL_SPREAD: dict[Width, float] = {WIDE: 0.2, SPREAD: 0.12, 0.5: 0.04, 0.25: 0.02}
#: Within a series' memory, each as a multiple of one short lag's share.
MODEL_SEASONAL_LAG = 3.0
MODEL_RECENT_SIZES = 4.0


# The joint test: `python -m benchmarks.joint --part power`. That has four variables, so no benchmark backs
# `JOINT_TOP_ORDER`. For a variable of one column, widths are in standard deviations of its ranks.

#: For each order of interaction.
JOINT_ORDERS = {2: 0.42, 3: 0.28, 4: 0.17}
#: All variables at once, if they are five to eight.
JOINT_TOP_ORDER = 0.05
JOINT_DHSIC = 0.13
#: For each of the two members on the extremes of pairs.
JOINT_EXTREMES = 0.09
#: How an order splits its share.
JOINT_WIDTHS = {4.0: 0.3, 1.5: 0.15, 0.7: 0.25, 0.35: 0.2, 0.15: 0.1}
#: How dHSIC splits its share.
JOINT_DHSIC_WIDTHS = {1.5: 0.3, 0.7: 0.4, 0.35: 0.3}
