"""
Two time series: a false alarm, and a real link
===============================================

statsmodels ships 203 quarters of US economic data, from 1959 to 2009. Does the size of the population have
anything to do with the money supply, from one quarter to the next? And output with unemployment?
"""

# %%
import warnings

import pandas as pd
from statsmodels.datasets import macrodata

from hsictest import SerialDependenceWarning, hsic_indep_test, hsic_series_test

economy = macrodata.load_pandas().data
economy.index = pd.period_range("1959Q1", periods=len(economy), freq="Q")

# %%
# The plain test finds all but perfect dependence between population and money, and warns that it may be
# wrong. Both grew for fifty years, and so would any two things that grow.
with warnings.catch_warnings():
    warnings.simplefilter("ignore", SerialDependenceWarning)
    print(hsic_indep_test(economy, "pop", "m1", rng=0))

# %%
# The test for series asks whether the surprises in one go with the other, here up to a year apart in either
# direction. The index tells it that the steps are quarters, so it takes out the seasons too.
print(hsic_series_test(economy, "pop", "m1", lags=range(-4, 5), rng=0))

# %%
# It finds nothing. Output and unemployment are another matter.
result = hsic_series_test(economy, "realgdp", "unemp", lags=range(-4, 5), rng=0)
print(result.summary())

# %%
# The middle panel shows the evidence at each lag, and the last one the two series' surprises in the same
# quarter: when output is lower than its past predicts, unemployment is higher.
figure = result.plot()

# %%
print(result.lag_frame().to_string(float_format="{:.3f}".format, index=False))

# %%
# Conclusion
# ----------
# The link between population and money is no more than their common growth, as far as these data can tell.
# That between output and unemployment survives the filtering; economists know it as Okun's law. The test
# does not say that either causes the other.
print(result.report())
