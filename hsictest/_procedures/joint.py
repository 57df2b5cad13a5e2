"""Are three or more variables independent of each other, all together?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._data.variables import Variables, read_variables
from hsictest._diagnostics.reach import mostly_fixed, too_few_outcomes_jointly
from hsictest._diagnostics.serial import serial_dependence_among
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.outcome import Outcome
from hsictest._inference.run import run
from hsictest._inference.settings import Settings, read_settings
from hsictest._kernels.collection import SPREAD, WIDE, choose_one
from hsictest._kernels.members import Members, blank_members, make_members
from hsictest._limits import check_dhsic_size, check_joint_size, check_table_size
from hsictest._nulls.separate import SeparatePermutations
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.results import bare_result
from hsictest._report.orders import ALL_ORDERS, Orders, joint_pattern
from hsictest._report.result import TestResult
from hsictest._report.scales import Scale
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._statistics.base import Blank, SideBySide, Statistic
from hsictest._statistics.dhsic import DHSIC
from hsictest._statistics.extremes import PairsOfExtremes
from hsictest._statistics.interactions import Interactions
from hsictest._typing import Array, Seed
from hsictest._warnings import Caution, ConstantInputWarning, warn

# For each of the two members, on the scale of the orders' shares.
_SHARE_OF_EXTREMES = 0.09


@keeps_warnings
def hsic_joint_test(
    data: Any,
    variables: Any = None,
    *,
    bandwidths: Sequence[float] | None = None,
    n_resamples: int = 999,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    clusters: Any = None,
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether several variables are mutually independent, which is more than pair by pair.

    The test looks at two, three, four and all variables at a time, at several bandwidths, on ranks; and at
    the extremes of pairs. Its level is exact, provided the rows are exchangeable. Its time is quadratic in
    the rows, of which it takes 10,000.

    Parameters
    ----------
    data : DataFrame or other table
        As in `hsic_indep_test`.
    variables : list, optional
        Each item is a column's name, or a list of names that form one variable. By default every column but
        `strata` and `clusters`.
    bandwidths : list of float, optional
        One for each variable, in its units. The test is then that of dHSIC alone, on the values as they are.
    n_resamples, alpha, missing, strata, clusters, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        With ``variable_names``. Its reports name the order of interaction that was strongest.

    Examples
    --------
    Every pair of these is independent:

    >>> import numpy as np
    >>> from hsictest import hsic_joint_test
    >>> a, b, noise = np.random.default_rng(0).normal(size=(3, 100))
    >>> result = hsic_joint_test({"a": a, "b": b, "c": np.sign(a * b) * np.abs(noise)}, rng=0)
    >>> result.pvalue, result.variable_names
    (0.001, ('a', 'b', 'c'))
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    read = read_variables(data, variables, missing, strata, clusters)
    with showing(settings.progress):
        sides = _varying(read.sides)
        if bandwidths is None:
            return _adaptive(read, sides, settings)
        return _dhsic_alone(read, sides, bandwidths, settings)


def _varying(sides: list[Side]) -> list[Side]:
    varying = [side for side in sides if not side.is_constant]
    for side in (side for side in sides if side.is_constant):
        outcome = "it was left out" if len(varying) > 1 else "the statistic is 0 and the p-value 1"
        warn(
            f"{' and '.join(map(repr, side.names))}: constant in the {len(side.order)} rows tested, so "
            f"{outcome}. Check the column and any filter applied to it.",
            ConstantInputWarning,
        )
    return varying


def _adaptive(read: Variables, sides: list[Side], settings: Settings) -> TestResult:
    check_joint_size(read.sample.nobs, sum(len(side.columns) for side in sides))
    if len(sides) < 2:
        return _nothing_to_test(read, settings)
    interactions, extremes = Interactions(sides), PairsOfExtremes(sides, _SHARE_OF_EXTREMES)
    statistic = SideBySide(interactions, extremes)
    with one_blas_thread():
        outcome = _resample(read, sides, statistic, settings)
    orders = np.append(interactions.orders, [2] * len(extremes.weights)).astype(int)
    # dHSIC's own scale shrinks with every variable, so the strongest order speaks for it.
    effects = _beyond_groups(read, outcome)
    effect = effects[outcome.best] if orders[outcome.best] else effects[orders > 0].max()
    blank, widths = blank_members(read.sample.nobs).x[0], interactions.widths.tolist()
    on_x: list[Any] = [*widths, *[SPREAD] * len(extremes.weights)]
    on_y: list[Any] = [*widths, *(SPREAD if is_mutual else WIDE for is_mutual in extremes.is_mutual)]
    x, y = ([replace(blank, bandwidth=each, multiple=each) for each in side] for side in (on_x, on_y))
    method = "Joint HSIC test on ranks, orders and bandwidths pooled"
    return _result(
        read, Members(x, y, statistic.weights, []), orders.tolist(), outcome, effect, method, settings
    )


def _dhsic_alone(read: Variables, sides: list[Side], bandwidths: Any, settings: Settings) -> TestResult:
    if isinstance(bandwidths, str) or np.shape(bandwidths) != (len(read.sides),):
        raise ValueError(f"bandwidths must be a list of {len(read.sides)} numbers, one for each variable.")
    if SPREAD in list(bandwidths):
        raise ValueError(
            'dHSIC needs Gaussian kernels, and "spread" is not one. Give numbers, or leave bandwidths out: '
            "the default test looks at the extremes too."
        )
    check_dhsic_size(read.sample.nobs, len(sides))
    widths = {side: choose_one(width) for side, width in zip(read.sides, bandwidths, strict=True)}
    if len(sides) < 2:
        return _nothing_to_test(read, settings)
    each = [make_members(Sample(side, side, 0, read.sample.layout), widths[side]).x[0] for side in sides]
    statistic = DHSIC([own.kernel for own in each])
    outcome = _resample(read, sides, statistic, settings)
    effect = _beyond_groups(read, outcome)[0] / (statistic.with_copies() or np.inf)
    x, y = (replace(own, on_ranks=False) for own in each[:2])
    members = Members([x], [y], statistic.weights, [])
    return _result(read, members, [ALL_ORDERS], outcome, effect, "Joint HSIC test, dHSIC", settings)


def _nothing_to_test(read: Variables, settings: Settings) -> TestResult:
    outcome = _resample(read, read.sides, Blank(), settings)
    return _result(
        read, blank_members(read.sample.nobs), [ALL_ORDERS], outcome, 0.0, "Joint HSIC test", settings
    )


def _resample(read: Variables, sides: list[Side], statistic: Statistic, settings: Settings) -> Outcome:
    check_table_size(settings.n_resamples, len(statistic.weights))
    null = SeparatePermutations(read.against_first(sides))
    return run(statistic, null, pooled, [null.observed], settings)[0]


def _beyond_groups(read: Variables, outcome: Outcome) -> Array:
    """Return the statistics less what strata or clusters give them by themselves."""
    null = outcome.reference.distribution
    if not read.sample.layout.is_grouped:
        return outcome.statistics
    return outcome.statistics - (null.mean(axis=0) if len(null) else outcome.statistics)


def _result(
    read: Variables, members: Members, orders: list[int], outcome: Outcome, effect: float, method: str,
    settings: Settings,
) -> TestResult:  # fmt: skip
    patterns = list(map(joint_pattern, orders, map(Scale.of, members.x), map(Scale.of, members.y)))
    result = bare_result(
        read.sample, members, outcome, outcome.statistics, _cautions(read, outcome, settings.alpha), method,
        settings, patterns, float(np.clip(effect, -1, 1)),
    )  # fmt: skip
    return replace(result, _orders=Orders(tuple(side.names for side in read.sides), tuple(orders)))


def _cautions(read: Variables, outcome: Outcome, alpha: float) -> list[Caution]:
    layout, reference, obstacle = read.sample.layout, outcome.reference, None
    varying = [side for side in read.sides if not side.is_constant]
    if min(reference.smallest_pvalue, outcome.pvalue) > alpha and not reference.cautions:
        obstacle = too_few_outcomes_jointly(len(varying), reference.smallest_pvalue, alpha)
    found = mostly_fixed(layout, reference.nobs_fixed, obstacle), serial_dependence_among(varying, layout)
    return [*filter(None, found), *reference.cautions]
