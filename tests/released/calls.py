"""Seeded calls whose results are promised not to change. `python -m tests.released.calls` adds new ones."""

import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.harness.without_directions import without_directions
from hsictest import bandwidths, simulate

RECORD = Path(__file__).with_name("results.json")
CALIBRATION = Path(__file__).parents[1] / "fixtures" / "calibration-v1.npz"


def table(nobs):
    """Weak dependence, so that p-values are off their floor. RandomState's stream never changes."""
    rng = np.random.RandomState(nobs)
    a, b, c, noise = rng.normal(size=(4, nobs))
    y = 2 / np.sqrt(nobs) * (a + b * b) + noise
    return pd.DataFrame(
        {
            "a": a,
            "b": b,
            "c": c,
            "y": y,
            "rounded": (y + c).round(),
            "tails": np.exp(2 * a),
            "label": rng.choice(list("pqr"), nobs),
            "flag": a + 3 * c > 1,
            "strong": np.sin(3 * y) + 0.3 * c,
            "gappy": np.where(rng.rand(nobs) < 0.1, np.nan, b),
            "site": rng.randint(4, size=nobs),
            "subject": np.arange(nobs) // 4,
            "uneven": np.sort(rng.randint(nobs // 3, size=nobs)),
        }
    )


def on(test, nobs, x, y="y", **options):
    return lambda: getattr(hsictest, test)(table(nobs), x, y, **options, rng=nobs + 1)


def regression(nobs, **options):
    df = table(nobs)
    return sm.WLS(df["y"], sm.add_constant(df[["a", "b"]]), **options).fit()


def of_model(nobs, formula, family, **options):
    def call():
        df = table(nobs).eval("count = abs(rounded)")
        return hsictest.hsic_residual_test(
            sm.GLM.from_formula(formula, df, family=family).fit(), **options, rng=1
        )

    return call


def simulated(null, nobs, x="a", **options):
    return on("hsic_theoretical_test", nobs, x, null=null, n_resamples=400, n_correction=200, **options)


def joint(nobs, variables, **options):
    return lambda: hsictest.hsic_joint_test(table(nobs), variables, **options, n_resamples=199, rng=1)


SURVEY = hsictest.Survey(1 + np.arange(200) % 3, psu=np.arange(200) % 40, strata=np.arange(200) % 20)


def with_matrix(test, nobs, *, as_gram=False, **options):
    def call():
        points = table(nobs)[["a", "b"]].to_numpy()
        x = hsictest.Gram(points @ points.T) if as_gram else hsictest.Distances(pdist(points, "cityblock"))
        return on(test, nobs, x, **options)()

    return call


def statistic(**options):
    return lambda: hsictest.hsic(table(400), ["a", "b"], "y", **options)


def sensitivity(**options):
    return lambda: hsictest.hsic_sensitivity(table(150), "y", ["a", "b", "label"], **options, rng=1)


conditional = partial(on, "hsic_conditional_test")
series = partial(on, "hsic_series_test")
default = partial(on, "hsic_indep_test")
single = partial(on, "hsic_single_test")
aggregated = partial(on, "hsic_aggregated_test", n_resamples=600, n_correction=200)
star = partial(
    on, "hsic_aggregated_test", bandwidths="star", transform="rank", correction="pooled", n_resamples=999
)
NORMALS = stats.norm(), stats.norm()

CALLS = {
    **{f"default, {nobs} rows": default(nobs, "a") for nobs in (6, 20, 200, 300, 1000, 5000, 30_000)},
    **{f"default, {x}": default(150, x) for x in ("rounded", "tails", "flag", "strong", "gappy")},
    "default, ties on many rows": default(3000, "rounded"),
    **{
        f"{name}, {case}": test(*arguments, **options)
        for name, test in (("default", default), ("star", star))
        for case, arguments, options in (
            ("label", (150, "label"), {}),
            ("labels on many rows", (3000, "label"), {}),
            ("labels on both sides", (150, "label", "flag"), {}),
            ("columns", (150, ["a", "b"], ["y", "c"]), {}),
            ("columns on many rows", (1200, ["a", "b", "c"]), {"n_resamples": 99}),
            ("mixed columns", (400, ["a", "label"]), {}),
        )
    },
    **{f"star, {nobs} rows": star(nobs, "a") for nobs in (5000, 30_000)},
    "default, blocks in strata": default(6000, "rounded", strata="site"),
    "default, stopped early": default(200, "c", early_stop=True),
    "default, strata": default(150, "a", strata="site"),
    "default, strata and gaps": default(150, "gappy", strata=["site", "flag"]),
    "default, clusters": default(160, "a", clusters="subject"),
    "default, uneven clusters": default(160, "a", clusters="uneven"),
    "default, clusters in strata": default(160, "a", clusters="subject", strata="flag"),
    **{f"single, {nobs} rows": single(nobs, "a") for nobs in (6, 200, 2000)},
    **{f"single, {rule}": single(300, "tails", bandwidth=rule) for rule in ("median", "mean", 0.3, "spread")},
    **{f"single, {kernel}": single(300, ["a", "label"], kernel=kernel) for kernel in ("laplace", "distance")},
    **{f"single, {null}": single(120, "a", null=null) for null in ("pearson3", "gamma")},
    "single, raw distances": single(100, ["a", "tails"], kernel="distance", standardize=False),
    "single, widths by column": single(100, ["a", "b"], bandwidth=([0.5, 2], 1)),
    "single, ranks, strata": single(100, "tails", transform="rank", strata="site", early_stop=True),
    "single, constant": single(50, "a", "y", bandwidth=1e-9),
    **{
        f"aggregated, {name}": aggregated(100, "b", bandwidths=name)
        for name in ("diagonal", "grid", "sobolev")
    },
    "aggregated, nikolskii": aggregated(60, ["a", "b"], bandwidths="nikolskii"),
    "aggregated, 6 rows": aggregated(6, "a", n_resamples=3000),
    "aggregated, many rows": aggregated(2000, "b"),
    "aggregated, given pairs": aggregated(100, "b", bandwidths=[(1, 1), (0.3, "spread")], weights=[1, 2]),
    "aggregated, absolute": aggregated(
        100, "b", bandwidths=bandwidths.grid(3, relative=False), weights="uniform"
    ),
    "aggregated, labels": aggregated(100, "label", "flag"),
    "aggregated, stopped early": aggregated(100, "c", early_stop=True),
    "aggregated, clusters": aggregated(100, "b", clusters="subject"),
    "aggregated, raw columns": aggregated(100, ["a", "tails"], standardize=False, correction="pooled"),
    "aggregated, star": aggregated(
        150, ["a", "label"], bandwidths="star", transform="rank", correction="pooled"
    ),
    "theoretical, ranks": simulated(None, 60),
    "theoretical, ranks, pooled star": simulated(None, 300, bandwidths="star", correction="pooled"),
    "theoretical, margins": simulated(NORMALS, 60),
    "theoretical, one pair": simulated(NORMALS, 60, bandwidths=[(1, 1)]),
    "theoretical, rules": simulated(NORMALS, 40, bandwidths=[("median", "sd"), (1, 1)]),
    "theoretical, simulator": simulated(simulate.gaussian(0.5), 60, bandwidths="star"),
    "theoretical, columns": simulated((stats.multivariate_normal([0, 0]), stats.norm()), 60, ["a", "b"]),
    "theoretical, labels": simulated(
        lambda n, rng: (rng.choice(list("pqr"), n), rng.normal(size=n)), 40, "label"
    ),
    "theoretical, saved": lambda: (
        lambda null: hsictest.hsic_theoretical_test(table(null.nobs), "a", "y", null=null)
    )(hsictest.NullCalibration.load(CALIBRATION)),
    "residuals": lambda: hsictest.hsic_residual_test(regression(150), rng=1),
    "residuals, few rows": lambda: hsictest.hsic_residual_test(regression(30), early_stop=True, rng=1),
    "residuals, weights": lambda: hsictest.hsic_residual_test(
        regression(400, weights=np.arange(400)), x="b", rng=1
    ),
    "residuals, logit": of_model(400, "I(1 * (y > 0)) ~ a + b + label", sm.families.Binomial()),
    "residuals, Poisson": of_model(150, "count ~ a + b", sm.families.Poisson(), x=["a", "c", "fitted"]),
    "residuals, gamma": of_model(150, "np.exp(y) ~ a + b", sm.families.Gamma(sm.families.links.Log())),
    "residuals, clusters": of_model(200, "y ~ a + b", sm.families.Gaussian(), clusters="subject"),
    "residuals, series": lambda: hsictest.hsic_residual_test(sm.tsa.AutoReg(table(200)["y"], 2).fit(), rng=1),
    "default, blocks of several columns": default(2500, ["a", "b"]),
    "pairwise, few values": lambda: hsictest.hsic_pairwise(table(400), ["rounded", "label", "flag"], rng=1),
    "screen": lambda: hsictest.hsic_screen(table(150).drop(columns="uneven"), "y", rng=1),
    "screen, in full": lambda: hsictest.hsic_screen(table(600), "y", list("abc"), early_stop=False, rng=1),
    "screen, strata": lambda: hsictest.hsic_screen(
        table(100), "y", ["a", "gappy", "strong"], strata="site", rng=1
    ),
    "screen, 6 rows": lambda: hsictest.hsic_screen(table(6), "y", list("abc"), adjust=None, rng=1),
    "pairwise": lambda: hsictest.hsic_pairwise(
        table(80), ["a", "y", "label", "strong"], adjust="holm", rng=1
    ),
    "screen, given": lambda: hsictest.hsic_screen(table(150), "y", ["a", "label"], given="b", rng=1),
    "conditional": conditional(200, "a", given="b"),
    "conditional, mixed": conditional(600, ["a", "label"], given=["b", "c", "flag"]),
    "conditional, labels": conditional(150, "a", given="label"),
    "conditional, clusters": conditional(400, "a", given="b", clusters=np.arange(400) % 37),
    "default, few counts": default(200, "a", freq_weights=1 + np.arange(200) % 3),
    "default, many counts": default(200, "label", freq_weights=10**7 + np.arange(200), strata="site"),
    "default, survey": default(200, "a", survey=SURVEY),
    "default, survey, mixed": default(200, ["a", "label"], survey=SURVEY),
    "series": series(200, "a", lags=2),
    "series, period and gaps": series(300, "gappy", lags=[-1, 1], period=12),
    "series, shift": series(200, "a", null="shift"),
    "joint": joint(100, ["a", "b", "y"]),
    "joint, mixed": joint(80, [["a", "b"], "label", "rounded", "gappy", "c"], strata="site"),
    "joint, dHSIC": joint(80, ["a", "b", "y"], bandwidths=[1, 0.5, 2]),
    "default, distances": with_matrix("hsic_indep_test", 100),
    "default, Gram": with_matrix("hsic_indep_test", 100, as_gram=True, strata="site"),
    "single, distances": with_matrix("hsic_single_test", 300, kernel="distance"),
    "sensitivity": sensitivity(anova=True),
    "sensitivity, target": sensitivity(target=0.5),
    "sensitivity, conditional": sensitivity(conditional=(0, None)),
    "sensitivity, smooth weights": sensitivity(conditional=np.abs),
    "power": lambda: hsictest.hsic_power(simulate.circles(1), [20, 40], n_simulations=20, rng=1),
    **{
        f"hsic, {estimator}, {scale}": statistic(estimator=estimator, scale=scale)
        for estimator in ("unbiased", "biased")
        for scale in ("unit", "density", "correlation")
    },
}

# Directions changed these calls' numbers. The earlier ones stay on record, and hold all the other members.
CALLS |= {
    f"without directions, {case}": without_directions()(CALLS[f"default, {case}"])
    for case in ("columns", "columns on many rows", "blocks of several columns")
}


def outcome(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        result = CALLS[name]()
    if isinstance(result, pd.DataFrame):
        return result.drop(columns="note", errors="ignore").to_dict("list")
    if isinstance(result, float):
        return {"value": result}
    found = result.to_dict()
    pairs = found.pop("pairs")
    by_column = {f"pairs.{key}": [pair[key] for pair in pairs] for key in pairs[0]}
    return (
        found
        | by_column
        | {"null sd": result.null_distribution.std(axis=0).tolist() if result.n_resamples else []}
    )


def _shortened(found):
    return json.loads(json.dumps(found), parse_float=lambda text: float(f"{float(text):.9g}"))


if __name__ == "__main__":
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    lines = (
        f"{json.dumps(name)}: {json.dumps(record.get(name) or _shortened(outcome(name)))}" for name in CALLS
    )
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
