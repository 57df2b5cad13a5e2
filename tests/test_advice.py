"""Each error's advice, followed in the function that gave it, leads to a result."""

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
    "single": lambda *data, **options: h.hsic_single_test(*data, **FEW, **options),
    "default": lambda *data, **options: h.hsic_indep_test(*data, **FEW, **options),
    "aggregated": lambda *data, **options: h.hsic_aggregated_test(*data, correction="pooled", **options),
    "theoretical": lambda *data, **options: h.hsic_theoretical_test(*data, n_resamples=499, **options),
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


CALLS = [
    (h.hsic_screen, "a DataFrame or a dict of columns.$", (df["x"], "y"), {}, (df[["x", "y"]], "y"), {}),
    (h.hsic_screen, "as data and leave x out", (df, "y"), {"x": df[["x"]]}, (df[["x"]], df["y"]), {}),
    (h.hsic_screen, "Put the names in a list", (df, {"y"}), {}, (df, ["y"]), {}),
    (h.hsic_screen, r"\.toarray\(\)", (matrix, 1), {}, (matrix.toarray(), 1), {}),
    (h.hsic_screen, "at least one more", (df[["y"]], "y"), {}, (df[["x", "y"]], "y"), {}),
    (h.hsic_screen, 'missing="drop"', (gappy, "y"), {"missing": "raise"}, (gappy, "y"), {"missing": "drop"}),
    (h.hsic_screen, "as strata", (df.groupby("g"), "y"), {}, (df, "y"), {"strata": "g"}),
    (h.hsic_pairwise, "a DataFrame or a dict of columns.$", (df["x"],), {}, (df[["x", "y"]],), {}),
    (h.hsic_pairwise, "as data and leave columns out", (df, df[["x", "y"]]), {}, (df[["x", "y"]],), {}),
    (h.hsic_scores, "one value for each row of X", (df, "y"), {}, (df[["x"]], df["y"]), {}),
    (h.hsic_residual_test, "name them", (fit(),), {"x": df["x"]}, (fit(),), {"x": "x"}),
    (h.hsic_residual_test, "It has: .*g", (fit(),), {"x": "z"}, (fit(),), {"x": "g"}),
    (h.hsic_residual_test, "leave x out", (fit(),), {"x": "Intercept"}, (fit(),), {}),
    (h.hsic_residual_test, r"Call \.fit\(\)", (fit().model,), {}, (fit().model.fit(),), {}),
    (h.hsic_residual_test, "Fit each by itself", (array_fit(df, ["x", "y"]),), {}, (array_fit(df),), {}),
    (
        h.hsic_residual_test, 'missing="drop"',
        (array_fit(gappy, "x"),), {}, (array_fit(gappy, "x", missing="drop"),), {},
    ),
    (
        h.hsic_indep_test, "strata='g'",
        (df["x"], df["y"]), {"strata": "g"}, (df, "x", "y"), {"strata": "g"},
    ),
    (
        h.hsic_single_test, 'use null="permutation"',
        (df, "x", "y"), {"null": "gamma", "strata": "g"},
        (df, "x", "y"), {"null": "permutation", "strata": "g"},
    ),
    (
        h.hsic_single_test, "nest them",
        (df, ["x", "z"], "y"), {"bandwidth": [0.5, 2, 1]},
        (df, ["x", "z"], "y"), {"bandwidth": ([0.5, 2], 1)},
    ),
    (
        h.hsic_aggregated_test, r"such as \[\(1.0, 1.0\), \(0.5, 0.5\)\]",
        (df, "x", "y"), {"bandwidths": [1, 2]}, (df, "x", "y"), {"bandwidths": [(1.0, 1.0), (0.5, 0.5)]},
    ),
    (
        h.hsic_aggregated_test, 'bandwidths="sobolev"',
        (df[["x", "z"]][:8], df[["y", "z"]][8:16].to_numpy()), {"bandwidths": "nikolskii"},
        (df[["x", "z"]][:8], df[["y", "z"]][8:16].to_numpy()), {"bandwidths": "sobolev"},
    ),
    (
        h.hsic_theoretical_test, "a pair of distributions as null",
        (df["x"].round(), df["y"]), {},
        (df["x"].round(), df["y"]), {"null": (stats.randint(-2, 3), stats.norm())},
    ),
    (
        h.hsic, 'scale="correlation"',
        (df, "x", "y"), {"kernel": "distance", "scale": "density"},
        (df, "x", "y"), {"kernel": "distance", "scale": "correlation"},
    ),
]  # fmt: skip


@pytest.mark.parametrize(("function", "words", "wrong", "wrong_options", "advised", "options"), CALLS)
def test_advice_of_one_function(function, words, wrong, wrong_options, advised, options):
    with pytest.raises((TypeError, ValueError, KeyError), match=words):
        function(*wrong, **wrong_options)
    assert function(*advised, **options) is not None
