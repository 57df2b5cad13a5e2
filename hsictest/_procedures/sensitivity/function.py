"""Which inputs of a model drive its output?"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import pandas as pd

from hsictest import _validation as check
from hsictest._data.columns import Column
from hsictest._diagnostics.outliers import warn_if_one_value_sets_sd
from hsictest._diagnostics.resamples import too_few_resamples
from hsictest._inference import adjustment
from hsictest._inference.settings import Settings, read_settings
from hsictest._language import argument
from hsictest._limits import check_index_rows
from hsictest._naming import names
from hsictest._procedures.sensitivity.anova import anova_indices
from hsictest._procedures.sensitivity.dependent_inputs import warn_if_dependent
from hsictest._procedures.sensitivity.indices import Index, WeightedOutput, global_index, index_within
from hsictest._procedures.sensitivity.region import is_sharp
from hsictest._procedures.sensitivity.runs import OUTLIER_ADVICE, Runs, read_runs
from hsictest._running.progress import showing
from hsictest._typing import Seed
from hsictest._warnings import collect_warnings, overhear_warnings, warn, warn_once_for_each_kind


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

    References
    ----------
    Da Veiga, S. (2015). Global sensitivity analysis with dependence measures. *Journal of Statistical
    Computation and Simulation*, 85(7), 1283–1305.

    Da Veiga, S. (2021). Kernel-based ANOVA decomposition and Shapley effects: application to global
    sensitivity analysis. arXiv:2101.05487.

    Holm, S. (1979). A simple sequentially rejective multiple test procedure. *Scandinavian Journal of
    Statistics*, 6(2), 65–70.

    Marrel, A. and Chabridon, V. (2021). Statistical developments for target and conditional sensitivity
    analysis: application on safety studies for nuclear reactor. *Reliability Engineering & System Safety*,
    214, 107711.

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
    settings = read_settings(n_resamples, alpha, early_stop=False, rng=rng, n_jobs=n_jobs, progress=progress)
    method = adjustment.read_method(adjust)
    anova = check.flag("anova", anova)
    check.one_of("estimator", estimator, ("unbiased", "biased"))
    check.one_of("missing", missing, ("drop", "raise"))
    if conditional is not None:
        _check_conditional_is_alone(target, anova)
    with overhear_warnings() as input_warnings:
        runs = read_runs(data, y, x, target=target, conditional=conditional, missing=missing)
    if anova:
        check_index_rows(runs.design.nobs, argument("anova", True))

    index_of, scope = _choose_analysis(runs, estimator, settings)
    indices, own_warnings = _measure_each(runs.inputs, index_of, settings)
    frame = pd.DataFrame(indices)
    frame.insert(0, "x", pd.Series([column.name for column in runs.inputs]))
    frame["pvalue_adjusted"] = adjustment.adjusted(frame["pvalue"].to_numpy(), method, settings.alpha)
    frame["reject"] = frame["pvalue_adjusted"] <= settings.alpha
    with overhear_warnings() as shared_warnings:
        _warn_if_none_can_pass(method, len(runs.inputs), settings)
        if anova:
            warn_if_dependent(runs.inputs, settings)
            frame["first_order"], frame["total"] = anova_indices(runs.inputs, runs.output, estimator)
    frame["note"] = [" ".join(map(str, [*input_warnings, *own, *shared_warnings])) for own in own_warnings]

    output_name = names([column.name for column in runs.output]) if target is None else runs.output[0].name
    frame.attrs.update(
        null_hypothesis=f"the input is independent of {output_name}{scope}",
        nobs=runs.design.nobs,
        nobs_dropped=runs.nobs_dropped,
        seed=settings.seed,
        alpha=settings.alpha,
        n_resamples=settings.n_resamples,
        adjustment=adjustment.in_words(method, len(runs.inputs)),
    )
    return frame


def _check_conditional_is_alone(target: Any, anova: bool) -> None:
    if target is not None:
        conflict = "target, as they ask different questions"
    elif anova:
        conflict = "anova, as within a region the inputs are dependent"
    else:
        return
    raise ValueError(f"conditional cannot be combined with {conflict}. Call once for each.")


def _choose_analysis(runs: Runs, estimator: str, settings: Settings) -> tuple[Callable[[Column], Index], str]:
    """Return how to measure one input, and the end of its null hypothesis."""
    settings = replace(settings, progress=False)
    weights = runs.conditional_weights
    if weights is None:
        return partial(global_index, runs=runs, estimator=estimator, settings=settings), ""
    if is_sharp(weights):
        return partial(index_within, runs=runs, inside=weights > 0, settings=settings), " within the region"
    check_index_rows(runs.design.nobs, "conditional with smooth weights")
    scaled = weights / weights.max()
    weighted = WeightedOutput(runs.output, scaled / scaled.sum(), runs.design)
    return partial(weighted.index, settings=settings), " and the weights, over all rows"


def _measure_each(
    inputs: Sequence[Column], index_of: Callable[[Column], Index], settings: Settings
) -> tuple[list[Index], list[list[Warning]]]:
    """Return each input's index, and its warnings."""
    indices = []
    warnings = []
    with showing(settings.progress, "inputs") as progress:
        progress.expect(len(inputs))
        for column in inputs:
            with collect_warnings() as own_warnings:
                warn_if_one_value_sets_sd(column, OUTLIER_ADVICE)
                indices.append(index_of(column))
            warnings.append(own_warnings)
            progress.advance(1)
    warn_once_for_each_kind(warnings, "For {} of {} inputs:")
    return indices, warnings


def _warn_if_none_can_pass(method: str | None, n_inputs: int, settings: Settings) -> None:
    share = adjustment.strictest_threshold(method, n_inputs, settings.alpha) / settings.alpha
    too_few = too_few_resamples("n_resamples", settings.n_resamples, settings.alpha, share)
    # At the whole of alpha, each input's own test has already warned.
    if too_few and share < 1:
        warn(too_few.message, too_few.category)
