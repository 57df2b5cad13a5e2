"""
Has my model missed something?
==============================

Fair's survey asked 6,366 married women whether they had had an affair. The usual logit takes each regressor
as a straight line. Is that good enough?
"""

# %%
import numpy as np
import statsmodels.formula.api as smf
from statsmodels.datasets import fair

import hsictest

women = fair.load_pandas().data
women["affair"] = (women["affairs"] > 0).astype(int)
straight = smf.logit("affair ~ rate_marriage + religious + age + yrs_married", women).fit(disp=0)
first = hsictest.hsic_residual_test(straight, rng=0)
print(first)
figure = first.plot()

# %%
# In the right panel the mean residual is far below the band for newlyweds, and above it in the middle. The
# odds climb steeply in the first years of a marriage and then level off, as a logarithm does.
women["log_years"] = np.log(women["yrs_married"])
curved = smf.logit("affair ~ rate_marriage + religious + age + log_years", women).fit(disp=0)
second = hsictest.hsic_residual_test(curved, rng=0)
print(second)

# %%
# That mends most of it: the effect size is a tenth of what it was. A smaller bend in age is left. Age was
# asked in six brackets, so each can have its own term.
mended = smf.logit("affair ~ rate_marriage + religious + C(age) + log_years", women).fit(disp=0)
third = hsictest.hsic_residual_test(mended, rng=0)
print(third)
print({"straight": round(straight.aic), "curved": round(curved.aic), "mended": round(mended.aic)})

# %%
# The same call asks whether a variable that the model leaves out still matters.
left_out = hsictest.hsic_residual_test(mended, x=["educ", "children"], rng=0)
print(left_out.column_frame()[["x", "pvalue_adjusted", "pattern"]])

# %%
# Conclusion
# ----------
# The straight lines were wrong in the years of marriage, and a little in age. The mended model passes, and
# its AIC agrees. Its p-value is kinder than a fresh sample's would be, as the same data suggested the
# repairs.
assert "the mean bends with yrs_married" in first.report()
assert "the mean bends with age" in second.report()
assert second.effect_size < first.effect_size / 10
assert not third.reject
assert mended.aic < curved.aic < straight.aic
