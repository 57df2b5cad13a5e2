"""Which inputs of a model drive its output?"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._data.columns import Column
from hsictest._designs.base import Design
from hsictest._diagnostics.outliers import warn_if_one_value_sets_sd
from hsictest._diagnostics.resamples import too_few_resamples
from hsictest._engines.summaries.centring import centred_values
from hsictest._inference import adjustment
from hsictest._inference.settings import Settings, read_settings
from hsictest._limits import check_index_rows
from hsictest._naming import names
from hsictest._procedures.screening.functions import hsic_pairwise
from hsictest._procedures.sensitivity.anova import anova_indices
from hsictest._procedures.sensitivity.indices import Index, Weighted, global_index, index_within, table_matrix
from hsictest._procedures.sensitivity.region import is_sharp
from hsictest._procedures.sensitivity.runs import FOR_OUTLIERS, read_runs
from hsictest._running.progress import showing
from hsictest._typing import Array, Seed
from hsictest._warnings import (
    SuspectInputWarning,
    collect_warnings,
    overhear_warnings,
    warn,
    warn_once_for_each_kind,
)

# Inputs are plainly dependent if a pair is significant at this family-wise level, with this effect size.
_PLAIN_ALPHA, _PLAIN_EFFECT = 0.01, 0.02


def hsic_sensitivity(
    data: Any,
    y: Any,
    x: Any = None,
    *,
    target: Any = None,
    conditional: Any = None,
    anova: bool = False,
    adjust: str | None = "holm",
    estimator: Literal["unbiased", "biased"] = "unbiased",
    n_resamples: int = 999,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Give each input of a model an HSIC index of its bearing on the output, and an exact p-value.

    The kernels are Gaussian at the ``"sd"`` bandwidth. The rows must be independent runs, as from a random
    sample of the inputs.

    Parameters
    ----------
    data, y, x
        As in `hsic_screen`: the runs, the output, and the inputs, which by default are all other columns.
    target : number, interval, function or array_like, optional
        Ask which inputs drive y into a region: above a threshold, within ``(low, high)``, or as weighted by a
        function of y or for each row. The null hypothesis is that an input is independent of that weight.
        ``np.isnan`` asks which inputs make a run fail, so that it has no output.
    conditional : number, interval, function or array_like, optional
        Ask which inputs drive y within such a region. With weights of 0 and 1, the null hypothesis is that an
        input is independent of y among the rows inside. With others, it is independence from y and the
        weights, among all rows.
    anova : bool
        Add first-order and total indices, which assume independent inputs.
    adjust : str or None
        As in `hsic_screen`.
    estimator : {"unbiased", "biased"}
        As in `hsic`. Conditional indices are always the biased V-statistic.
    missing : {"drop", "raise"}
        A row with any missing value is dropped for all inputs, so that their indices can be compared. A
        warning gives the count.
    n_resamples, alpha, rng, n_jobs, progress
        As in `hsic_indep_test`.

    Returns
    -------
    pandas.DataFrame
        A row for each input, in their order: ``x``; ``hsic``; ``r2_hsic``, that on the correlation scale;
        ``pvalue``, ``pvalue_adjusted`` and ``reject``; with `anova`, ``first_order`` and ``total``; and
        ``note``, the warnings that concern it. Its ``attrs`` hold ``null_hypothesis``, ``nobs``,
        ``nobs_dropped``, ``seed``, ``alpha`` and ``n_resamples``.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from hsictest import hsic_sensitivity
    >>> inputs = np.random.default_rng(0).uniform(size=(300, 3))
    >>> runs = pd.DataFrame(inputs, columns=["load", "width", "paint"])
    >>> runs["stress"] = runs["load"] / (0.2 + runs["width"])
    >>> indices = hsic_sensitivity(runs, "stress", target=1.5, rng=0)
    >>> indices.loc[indices["reject"], "x"].tolist()
    ['load', 'width']
    """
    settings = read_settings(n_resamples, alpha, False, rng, n_jobs, progress)
    method, anova = adjustment.read_method(adjust), check.flag("anova", anova)
    check.one_of("estimator", estimator, ("unbiased", "biased"))
    check.one_of("missing", missing, ("drop", "raise"))
    if conditional is not None and (target is not None or anova):
        other, why = (
            ("anova", "within a region the inputs are dependent")
            if target is None
            else ("target", "they ask different questions")
        )
        raise ValueError(f"conditional cannot be combined with {other}, as {why}. Call once for each.")
    with overhear_warnings() as of_input:
        runs = read_runs(data, y, x, target, conditional, missing)
    inputs, output, design = runs.inputs, runs.output, runs.design
    if anova:
        check_index_rows(design.nobs, "anova=True")
    output_name = names([column.name for column in output]) if target is None else output[0].name
    index_of, null = _analysis(output, runs.condition, design, estimator, settings)

    indices, of_each = _each(inputs, index_of, settings)
    frame = pd.DataFrame(indices)
    frame.insert(0, "x", pd.Series([column.name for column in inputs]))
    frame["pvalue_adjusted"] = adjustment.adjusted(frame["pvalue"].to_numpy(), method, settings.alpha)
    frame["reject"] = frame["pvalue_adjusted"] <= settings.alpha
    share = adjustment.strictest_threshold(method, len(inputs), settings.alpha) / settings.alpha
    few = too_few_resamples("n_resamples", settings.n_resamples, settings.alpha, share)
    with overhear_warnings() as of_all:
        if few and share < 1:
            warn(few.message, few.category)
        if anova:
            frame["first_order"], frame["total"] = _anova(inputs, output, estimator, settings)
    frame["note"] = [" ".join(map(str, [*of_input, *own, *of_all])) for own in of_each]
    frame.attrs.update(
        null_hypothesis=f"the input is independent of {output_name}{null}",
        nobs=design.nobs,
        nobs_dropped=runs.nobs_dropped,
        seed=settings.seed,
        alpha=settings.alpha,
        n_resamples=settings.n_resamples,
    )
    return frame


def _analysis(
    output: Sequence[Column], weights: Array | None, design: Design, estimator: str, settings: Settings
) -> tuple[Callable[[Column], Index], str]:
    """Return how to measure one input, and the end of its null hypothesis."""
    each = replace(settings, progress=False)
    if weights is None:
        return lambda x: global_index(x, output, design, estimator, each), ""
    if is_sharp(weights):
        return lambda x: index_within(x, output, weights > 0, design, each), " within the region"
    check_index_rows(design.nobs, "conditional with smooth weights")
    weighted = Weighted(output, weights / weights.max() / np.sum(weights / weights.max()), design)
    return lambda x: weighted.index(x, each), " and the weights, over all rows"


def _each(
    inputs: Sequence[Column], index_of: Callable[[Column], Index], settings: Settings
) -> tuple[list[Index], list[list[Warning]]]:
    """Return each input's index, and its warnings."""
    indices, remarks = [], []
    with showing(settings.progress, "inputs") as progress:
        progress.expect(len(inputs))
        for column in inputs:
            with collect_warnings() as found:
                warn_if_one_value_sets_sd(column, FOR_OUTLIERS)
                indices.append(index_of(column))
            remarks.append(found)
            progress.advance(1)
    warn_once_for_each_kind(remarks, "For {} of {} inputs:")
    return indices, remarks


def _anova(
    inputs: Sequence[Column], output: Sequence[Column], estimator: str, settings: Settings
) -> tuple[Array, Array]:
    _warn_if_dependent(inputs, settings)
    matrix = table_matrix(output)
    if estimator == "unbiased":
        centred = centred_values(matrix, np.ones(len(matrix)))
    else:
        means = matrix.mean(axis=0)
        centred = matrix - means - means[:, None] + means.mean()
    first_order, total = anova_indices(inputs, centred)
    if np.isnan(total).all():
        warn(
            f"In these {len(matrix):,} rows the inputs together show no bearing on the output, so there is "
            "nothing to split: first_order and total are missing. Use more runs, or fewer inputs.",
            SuspectInputWarning,
        )
    return first_order, total


def _warn_if_dependent(inputs: Sequence[Column], settings: Settings) -> None:
    if len(inputs) < 2:
        return
    table = {
        k: pd.Series(each.values, dtype=float if each.is_numeric else "category")
        for k, each in enumerate(inputs)
    }
    with collect_warnings():
        pairs = hsic_pairwise(
            table,
            adjust="holm",
            alpha=_PLAIN_ALPHA,
            rng=settings.seed,
            n_jobs=settings.threads,
            progress=False,
        )
    plain = pairs[pairs["reject"] & (pairs["effect_size"] >= _PLAIN_EFFECT)]
    if len(plain):
        first, second = (inputs[plain[side].iloc[0]].name for side in "xy")
        more = f", as are {len(plain) - 1} more pair(s)" * (len(plain) > 1)
        warn(
            f"The inputs {first!r} and {second!r} are dependent{more}. The first-order and total indices "
            "assume independent inputs, and do not split the effect here. The other columns stay valid.",
            SuspectInputWarning,
        )
