"""The test of any model but least squares on independent rows. It flips signs, and needs no refit."""

from functools import partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._designs.dataset import Dataset
from hsictest._designs.independent import IndependentRows
from hsictest._inference.settings import Settings
from hsictest._limits import check_table_size
from hsictest._models.base import Model
from hsictest._models.conditions import leverage
from hsictest._models.in_time import InTime
from hsictest._models.terms import Choice, Role, Term, as_variables
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.signs import SignFlips
from hsictest._problems.column_pairs import in_families
from hsictest._problems.problem import Problem, Resampling
from hsictest._procedures.residual import checks
from hsictest._procedures.residual.flipping_members import ModelMembers, in_table_order
from hsictest._procedures.residual.flipping_question import Misfit
from hsictest._statistics.conditions import ConditionTerms
from hsictest._statistics.signed_sums import SignedSumsOfFewProducts
from hsictest._typing import Array

METHOD = "HSIC test of a model's errors, smooth features, pooled correction"
_CAVEAT = "The level of this test is approximate: it rests on a wild bootstrap, and on large samples."
# A series is searched for curves in so many of its last innovations, and in that of a season before.
_LAGS = 2


def flipping_problem(
    model: Model, choice: Choice, clusters: Array | None, settings: Settings
) -> Problem[Misfit]:
    """`clusters` has a code for each row that is tested, or is None."""
    nobs = len(model.rows)
    checks.require_residuals(nobs - 1, is_exact=model.fits_exactly)
    terms = _terms(model, choice)
    errors = model.errors(is_clustered=clusters is not None)
    checks.require_residuals(nobs - round(leverage(errors.mean).sum()), is_exact=False)
    collection = ModelMembers(model, errors, terms, is_default=choice.is_default)
    members = collection.members()
    check_table_size(settings.n_resamples, len(members.weights))

    keys = collection.keys_of_bases()
    # Only the flips follow the user's seed, so that a p-value varies with it as little as can be.
    rng = partial(generator, 0, Stream.MARGINS)
    products = ConditionTerms(
        list(collection.conditions.values()), clusters, rng(), lambda basis: rng(keys[basis])
    )
    kernels: Any = members.kernels
    statistic = SignedSumsOfFewProducts(kernels, members.weights, products)
    if not statistic.live.any():
        raise ValueError(
            "The model already fits a mean for each value of these regressors, and its law leaves the "
            "spread no freedom: nothing is left to test. Name a variable that it leaves out as x."
        )
    resampling = Resampling(statistic, SignFlips(statistic.n_signs, _CAVEAT), statistic.observed[0])

    design = IndependentRows(nobs, hints=model.frame.hints.take(model.rows))
    residuals = in_table_order([Column("the residual", errors.residuals)])
    dataset = Dataset(collection.side, residuals, model.frame.nobs_dropped, design)
    question = Misfit(dataset, members, collection=collection, products=products, clusters=clusters)
    return Problem(METHOD, in_families(resampling, members), question)


def _terms(model: Model, choice: Choice) -> list[Term]:
    terms = [*as_variables(model, choice.positions), *choice.others]
    if choice.is_default and isinstance(model, InTime):
        lags = dict.fromkeys([*range(1, _LAGS + 1), *model.seasonal_lags])
        terms += [Term(Column(f"the innovation at lag {lag}", model.lagged(lag)), Role.PAST) for lag in lags]
    varying = [term for term in terms if np.ptp(term.column.values) > 0]
    checks.require_regressor(len(varying), is_default=choice.is_default)
    return varying
