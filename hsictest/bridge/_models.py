"""An adapter for each kind of R's fits, which R sends as plain numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._inference.settings import read_settings
from hsictest._models.base import Model, ModelFrame
from hsictest._models.generalised import Dispersion, Generalised, LeastSquares
from hsictest._models.in_time import Arima
from hsictest._models.laws import Binomial, Counts, Law, Power
from hsictest._models.mixed import Mixed
from hsictest._procedures.residual.problem import residual_test
from hsictest._readers.terms import as_factor
from hsictest._tables.table import Table
from hsictest._typing import Array


def residual_test_of_fit(
    adapter: str,
    parts: list[Any],
    part_names: list[str],
    *,
    response_name: str,
    names: list[str],
    nobs: int,
    exog: Array,
    dropped: int,
    factors: Table,
    factor_columns: Array,
    variables: list[list[str]],
    data: Table,
    is_series: bool,
    x: Any = None,
    clusters: Any = None,
    **options: Any,
) -> hsictest.TestResult:
    """`parts` are the adapter's arguments. The model matrix `exog` comes column after column."""
    settings = read_settings(**options)
    exog = exog.reshape(len(names), int(nobs)).T
    frame = ModelFrame(
        response=response_name,
        names=names,
        exog=exog,
        nobs_dropped=dropped,
        hints=Hints(times=np.arange(len(exog)) if is_series else None),
        factors=_factor_by_column(factors, factor_columns, exog),
        variables={k: tuple(own) for k, own in enumerate(variables) if own},
        data=data,
        positions=np.arange(len(exog)),
    )
    model = _ADAPTERS[adapter](frame=frame, **dict(zip(part_names, parts, strict=True)))
    return residual_test(model, x, clusters, settings)


def _factor_by_column(factors: Table, factor_columns: Array, exog: Array) -> dict[int, Column]:
    """`factor_columns` has, for each column of `exog`, the number of its factor from 1, or 0."""
    found: dict[int, Column] = {}
    for k in range(len(factors.labels)):
        factor = factors.at(k)
        positions = np.flatnonzero(factor_columns == k + 1).tolist()
        found |= as_factor(str(factor.name), factor.values, exog, positions)
    return found


def _generalised(law: str, parameter: Array, dispersion: str, **others: Any) -> Model:
    [value] = parameter.tolist()
    laws: dict[str, Law] = {"binomial": Binomial(), "counts": Counts(value), "power": Power(value)}
    return Generalised(law=laws[law], dispersion=Dispersion[dispersion], **others)


def _mixed(rows: Array, effects: Array, loadings: Array, groups: Array, **others: Any) -> Model:
    from scipy import sparse

    positions = rows.astype(np.int64), effects.astype(np.int64)
    matrix = sparse.csr_array((loadings, positions), shape=(len(groups), int(effects.max(initial=0)) + 1))
    return Mixed(kind="mixed", random_effects=matrix, groups=pd.factorize(groups)[0], **others)


def _arima(
    autoregressive: list[Array],
    moving_average: list[Array],
    differences: Array,
    period: Array,
    fitted: Array | None = None,
    **others: Any,
) -> Model:
    return Arima(
        kind="ARIMA",
        autoregressive=tuple(autoregressive),
        moving_average=tuple(moving_average),
        differences=tuple(differences.astype(int).tolist()),
        period=int(period[0]),
        fitted=fitted,
        **others,
    )


_ADAPTERS: dict[str, Callable[..., Model]] = {
    "least squares": LeastSquares.of,
    "generalised": _generalised,
    "mixed": _mixed,
    "arima": _arima,
}
