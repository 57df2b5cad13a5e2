"""
Screening a table, with grouped rows and a regression check
===========================================================

Which characteristics of a voter are related to their party identification? And does a straight line describe
how firms invest? The first needs many tests at once, and the second has rows that are not independent.
"""

# %%
import statsmodels.formula.api as smf
from statsmodels.datasets import anes96, engel, grunfeld

import hsictest

voters = anes96.load_pandas().data.drop(columns=["logpopul", "vote"])
voters["respondent"] = [f"R{k}" for k in range(len(voters))]
screen = hsictest.hsic_screen(voters, "PID", adjust="holm", rng=0)
print(screen[["x", "effect_size", "pvalue_adjusted", "reject"]])

# %%
# The identifier that we added on purpose did not stop the run. Its row says what is wrong with it.
print(screen["note"].iloc[-1])
figure = hsictest.plot_screen(screen)

# %%
# People's own place on the left-right scale dominates. Is anything left among people who place themselves
# alike? ``strata`` shuffles only within each such group.
given = hsictest.hsic_screen(voters, "PID", strata="selfLR", adjust="holm", rng=0)
print(given.loc[given["reject"], "x"].tolist())

# %%
# Grouped rows
# ------------
# Grunfeld's data follow 11 firms for 20 years. That is 220 rows but only 11 independent firms, so
# the plain test warns. ``clusters`` swaps whole firms, keeping each one's years in order.
firms = grunfeld.load_pandas().data
tests = {
    "rows shuffled (not valid)": hsictest.hsic_indep_test(firms, "value", "invest", rng=0),
    "firms swapped": hsictest.hsic_indep_test(firms, "value", "invest", clusters="firm", rng=0),
}
print(hsictest.results_frame(tests)[["pvalue", "n_resamples"]])

# %%
# A regression check
# ------------------
# The residual test needs independent rows, so we turn to Engel's 235 households, and ask whether the errors
# of a model of food spending are independent of income.
households = engel.load_pandas().data
fits = {
    "straight line": smf.ols("foodexp ~ income", households).fit(),
    "weighted by 1 / income²": smf.wls(
        "foodexp ~ income", households, weights=households["income"] ** -2
    ).fit(),
}
checks = {name: hsictest.hsic_residual_test(fit, rng=0) for name, fit in fits.items()}
print(hsictest.results_frame(checks)[["effect_size", "pvalue"]])
figure = checks["straight line"].plot()

# %%
# Conclusion
# ----------
# Party identification is tied most closely to ideology, and some of the other ties remain among people of one
# ideology. Investment depends on a firm's value even when each firm counts only once. The straight line for
# food spending is not an adequate model: its errors fan out as income grows, so its usual standard errors
# cannot be trusted.
assert screen["x"][0] == "selfLR"
assert given["reject"].any()
assert tests["firms swapped"].reject
assert checks["straight line"].reject
