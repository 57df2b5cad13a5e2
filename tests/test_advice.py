"""Each error's advice, followed in the function that gave it, leads to a result."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import sparse, stats

import hsictest as h

generator = np.random.default_rng(0)
df = pd.DataFrame(generator.normal(size=(24, 3)), columns=["x", "y", "z"]).assign(g=list("abc") * 8)
gappy = df.assign(x=df["x"].mask(df.index == 3))
matrix = sparse.csr_matrix(df[["x", "y"]])
FEW = {"n_resamples": 99, "rng": 0}
SIDED = {
    "hsic": h.hsic,
    "single": partial(h.hsic_single_test, **FEW),
    "default": partial(h.hsic_indep_test, **FEW),
    "aggregated": partial(h.hsic_aggregated_test, correction="pooled"),
    "theoretical": partial(h.hsic_theoretical_test, n_resamples=499),
}
#: Advice that every function of two sides gives: its words, the wrong arguments, and the advised ones.
OF_SIDES = [
    (r'f\(data, "x", "y"\)', (df, "x"), (df, "x", "y")),
    (r"leave data out: f\(xs, ys\)", (df, df["x"], df["y"]), (df["x"], df["y"])),
    ("leave data out and pass the values", ([1, 2], df["x"], df["y"]), (df["x"], df["y"])),
    ("Put the names in a list", (df, {"x"}, "y"), (df, ["x"], "y")),
    ("pass the table first", ("x", "y"), (df, "x", "y")),
    ("Did you mean 'x'", (df, "X", "y"), (df, "x", "y")),
    (r"pass \.to_numpy\(\)", (df["x"], df["y"][::-1]), (df["x"], df["y"][::-1].to_numpy())),
    ("Pass the ungrouped values", (df.groupby("g"), "x", "y"), (df, "x", "y")),
    (r"Call list\(\)", (iter(range(24)), df["y"]), (list(range(24)), df["y"])),
    ("Reshape it to rows by columns", (np.ones((24, 1, 1)), df["y"]), (df[["x"]].to_numpy(), df["y"])),
    ("with NaN to drop", (gappy.fillna(np.inf), "x", "y"), (gappy, "x", "y")),
    ("pd.to_numeric", (df["x"].astype(str), df["y"]), (pd.to_numeric(df["x"].astype(str)), df["y"])),
]


@pytest.mark.parametrize("name", SIDED)
def test_advice_on_passing_two_sides(name):
    for words, wrong, advised in OF_SIDES:
        with pytest.raises((TypeError, ValueError, KeyError), match=words):
            SIDED[name](*wrong)
        assert SIDED[name](*advised) is not None


def fit(data=df, formula="y ~ x + g"):
    return sm.OLS.from_formula(formula, data).fit()


def array_fit(data, response="y", **options):
    return sm.OLS(data[response], sm.add_constant(data[["z"]]), **options).fit()


#: The words of the advice, the wrong call, and the advised one.
CALLS = [
    (
        "a DataFrame or a dict of columns.$",
        partial(h.hsic_screen, df["x"], "y"),
        partial(h.hsic_screen, df[["x", "y"]], "y"),
    ),
    (
        "as data and leave x out",
        partial(h.hsic_screen, df, "y", x=df[["x"]]),
        partial(h.hsic_screen, df[["x"]], df["y"]),
    ),
    (
        "Put the names in a list",
        partial(h.hsic_screen, df, {"y"}),
        partial(h.hsic_screen, df, ["y"]),
    ),
    (
        r"\.toarray\(\)",
        partial(h.hsic_screen, matrix, 1),
        partial(h.hsic_screen, matrix.toarray(), 1),
    ),
    (
        "at least one more",
        partial(h.hsic_screen, df[["y"]], "y"),
        partial(h.hsic_screen, df[["x", "y"]], "y"),
    ),
    (
        'missing="drop"',
        partial(h.hsic_screen, gappy, "y", missing="raise"),
        partial(h.hsic_screen, gappy, "y", missing="drop"),
    ),
    (
        "as strata",
        partial(h.hsic_screen, df.groupby("g"), "y"),
        partial(h.hsic_screen, df, "y", strata="g"),
    ),
    (
        "a DataFrame or a dict of columns.$",
        partial(h.hsic_pairwise, df["x"]),
        partial(h.hsic_pairwise, df[["x", "y"]]),
    ),
    (
        "as data and leave columns out",
        partial(h.hsic_pairwise, df, df[["x", "y"]]),
        partial(h.hsic_pairwise, df[["x", "y"]]),
    ),
    (
        "one value for each row of X",
        partial(h.hsic_scores, df, "y"),
        partial(h.hsic_scores, df[["x"]], df["y"]),
    ),
    (
        "Pass one for each",
        partial(h.hsic_residual_test, fit(), x=df["x"].to_numpy()[1:]),
        partial(h.hsic_residual_test, fit(), x=df["x"].to_numpy()),
    ),
    (
        "It has: .*g",
        partial(h.hsic_residual_test, fit(), x="unknown"),
        partial(h.hsic_residual_test, fit(), x="g"),
    ),
    (
        "leave x out",
        partial(h.hsic_residual_test, fit(), x="Intercept"),
        partial(h.hsic_residual_test, fit()),
    ),
    (
        r"Call \.fit\(\)",
        partial(h.hsic_residual_test, fit().model),
        partial(h.hsic_residual_test, fit().model.fit()),
    ),
    (
        "Fit each by itself",
        partial(h.hsic_residual_test, array_fit(df, ["x", "y"])),
        partial(h.hsic_residual_test, array_fit(df)),
    ),
    (
        'missing="drop"',
        partial(h.hsic_residual_test, array_fit(gappy, "x")),
        partial(h.hsic_residual_test, array_fit(gappy, "x", missing="drop")),
    ),
    (
        "strata='g'",
        partial(h.hsic_indep_test, df["x"], df["y"], strata="g"),
        partial(h.hsic_indep_test, df, "x", "y", strata="g"),
    ),
    (
        'use null="permutation"',
        partial(h.hsic_single_test, df, "x", "y", null="gamma", strata="g"),
        partial(h.hsic_single_test, df, "x", "y", null="permutation", strata="g"),
    ),
    (
        "nest them",
        partial(h.hsic_single_test, df, ["x", "z"], "y", bandwidth=[0.5, 2, 1]),
        partial(h.hsic_single_test, df, ["x", "z"], "y", bandwidth=([0.5, 2], 1)),
    ),
    (
        r"such as \[\(1.0, 1.0\), \(0.5, 0.5\)\]",
        partial(h.hsic_aggregated_test, df, "x", "y", bandwidths=[1, 2]),
        partial(h.hsic_aggregated_test, df, "x", "y", bandwidths=[(1.0, 1.0), (0.5, 0.5)]),
    ),
    (
        'bandwidths="sobolev"',
        partial(
            h.hsic_aggregated_test,
            df[["x", "z"]][:8],
            df[["y", "z"]][8:16].to_numpy(),
            bandwidths="nikolskii",
        ),
        partial(
            h.hsic_aggregated_test, df[["x", "z"]][:8], df[["y", "z"]][8:16].to_numpy(), bandwidths="sobolev"
        ),
    ),
    (
        "a pair of distributions as null",
        partial(h.hsic_theoretical_test, df["x"].round(), df["y"]),
        partial(h.hsic_theoretical_test, df["x"].round(), df["y"], null=(stats.randint(-2, 3), stats.norm())),
    ),
    (
        'scale="correlation"',
        partial(h.hsic, df, "x", "y", kernel="distance", scale="density"),
        partial(h.hsic, df, "x", "y", kernel="distance", scale="correlation"),
    ),
]


@pytest.mark.parametrize(("words", "wrong", "advised"), CALLS)
def test_advice_of_one_function(words, wrong, advised):
    with pytest.raises((TypeError, ValueError, KeyError), match=words):
        wrong()
    assert advised() is not None
