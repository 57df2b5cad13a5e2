"""The two joint tests as problems: the adaptive one, and dHSIC alone at the user's bandwidths."""

from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._findings.scales import Scale
from hsictest._inference.settings import Settings
from hsictest._kernels import shares
from hsictest._kernels.collection import choose_one
from hsictest._kernels.members import make_members
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._limits import check_dhsic_size, check_joint_size, check_table_size
from hsictest._nulls.separate import SeparatePermutations
from hsictest._problems.problem import Problem, Resampling
from hsictest._procedures.joint.question import ALL_ORDERS, Joint, JointMember
from hsictest._procedures.joint.variables import Variables
from hsictest._statistics.base import Blank, SideBySide, Statistic
from hsictest._statistics.dhsic import DHSIC
from hsictest._statistics.extremes import PairsOfExtremes
from hsictest._statistics.interactions import Interactions


def adaptive_problem(variables: Variables, settings: Settings) -> Problem:
    sides = variables.varying
    check_joint_size(variables.dataset.nobs, sum(len(side.columns) for side in sides))
    if len(sides) < 2:
        return _nothing_to_test(variables, settings)
    interactions = Interactions(sides)
    extremes = PairsOfExtremes(sides, shares.JOINT_EXTREMES)
    members = [
        JointMember(order, _on_ranks(width), _on_ranks(width))
        for order, width in zip(interactions.orders.tolist(), interactions.widths.tolist(), strict=True)
    ]
    members += [
        JointMember(2, _on_ranks(SPREAD), _on_ranks(SPREAD if is_mutual else WIDE))
        for is_mutual in extremes.is_mutual
    ]
    resampling = _resampling(variables, sides, SideBySide(interactions, extremes), settings)
    method = "Joint HSIC test on ranks, orders and bandwidths pooled"
    return Problem(method, resampling, Joint(variables, members, resampling))


def dhsic_problem(variables: Variables, bandwidths: Any, settings: Settings) -> Problem:
    _check_bandwidths(bandwidths, len(variables.sides))
    sides = variables.varying
    check_dhsic_size(variables.dataset.nobs, len(sides))
    widths = {side: choose_one(width) for side, width in zip(variables.sides, bandwidths, strict=True)}
    if len(sides) < 2:
        return _nothing_to_test(variables, settings)
    on_each = [make_members(Sample(side, side, 0), widths[side]).x[0] for side in sides]
    statistic = DHSIC([own.kernel for own in on_each])
    first = replace(Scale.of(on_each[0]), on_ranks=False)
    second = replace(Scale.of(on_each[1]), on_ranks=False)
    resampling = _resampling(variables, sides, statistic, settings)
    members = [JointMember(ALL_ORDERS, first, second)]
    question = Joint(variables, members, resampling, largest_statistic=statistic.with_copies() or np.inf)
    return Problem("Joint HSIC test, dHSIC", resampling, question)


def _nothing_to_test(variables: Variables, settings: Settings) -> Problem:
    resampling = _resampling(variables, variables.sides, Blank(), settings)
    members = [JointMember(ALL_ORDERS, _on_ranks(None), _on_ranks(None))]
    return Problem("Joint HSIC test", resampling, Joint(variables, members, resampling))


def _resampling(
    variables: Variables, sides: list[Side], statistic: Statistic, settings: Settings
) -> Resampling:
    check_table_size(settings.n_resamples, len(statistic.weights))
    against_first = [Sample(sides[0], side, 0) for side in sides[1:]]
    observed = np.array([sample.pairing for sample in against_first])
    nulls = [variables.dataset.design.null(sample) for sample in against_first]
    return Resampling(statistic, SeparatePermutations(nulls, observed), observed)


def _on_ranks(width: float | str | None) -> Scale:
    return Scale(bandwidth=width, multiple=width)


def _check_bandwidths(bandwidths: Any, n_variables: int) -> None:
    if isinstance(bandwidths, str) or np.shape(bandwidths) != (n_variables,):
        raise ValueError(f"bandwidths must be a list of {n_variables} numbers, one for each variable.")
    if SPREAD in list(bandwidths):
        raise ValueError(
            'dHSIC needs Gaussian kernels, and "spread" is not one. Give numbers, or leave bandwidths out: '
            "the default test looks at the extremes too."
        )
