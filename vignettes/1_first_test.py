"""
A first test, and what a correlation misses
===========================================

Is household income related to age? The 1996 American National Election Study, which statsmodels ships, asked
944 people for both. Income is recorded in 24 ordered brackets.
"""

# %%
import pandas as pd
from scipy import stats
from statsmodels.datasets import anes96

from hsictest import hsic_indep_test, results_frame

voters = anes96.load_pandas().data
spearman = stats.spearmanr(voters["age"], voters["income"])
print(f"Spearman's correlation is {spearman.statistic:.2f}, with p = {spearman.pvalue:.2f}")

# %%
# By that measure there is nothing here. But a correlation only asks whether one goes up or down with the
# other. ``hsic_indep_test`` asks whether they are related in any way.
result = hsic_indep_test(voters, "age", "income", rng=0)
print(result.summary())

# %%
# None of 999 shuffles of the data looked as dependent as the data themselves, and the summary finds an
# inverted U. The plot shows the observed value against the shuffles, the evidence for each kind of
# dependence, and where the data are denser (orange) or sparser (purple) than independence predicts.
figure = result.plot()

# %%
# The youngest and the oldest are concentrated in the low brackets, and the middle-aged in the high ones.
print(voters.groupby(pd.cut(voters["age"], [17, 29, 44, 59, 74, 91]), observed=True)["income"].median())

# %%
# The test takes labels too, and one line runs it for each group. Here: for each expected vote.
by_vote = voters.groupby("vote")[["age", "income"]].apply(hsic_indep_test, "age", "income", rng=0)
print(results_frame(by_vote)[["nobs", "effect_size", "pvalue"]])

# %%
# A side can be several columns. One p-value then covers them all, and ``column_frame`` says which matter.
several = hsic_indep_test(voters, ["age", "educ", "TVnews", "popul"], "income", rng=0)
print(several.column_frame().to_string(float_format="{:.3f}".format))

# %%
# Conclusion
# ----------
# Income depends on age: it rises into middle age and falls after it, and the two slopes cancel in a
# correlation. The dependence is clear but modest. For the paper:
assert result.reject
assert spearman.pvalue > 0.05
print(result.report())
