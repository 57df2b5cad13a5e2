"""
A simulation model: known margins, a saved calibration, and a sample size
=========================================================================

Brownlee's stack-loss data describe 21 days at a plant that oxidises ammonia. Suppose that we replace the
plant by a model fitted to them, and ask by a computer experiment whether the temperature of the cooling
water matters. We choose the inputs, so their distributions are known, and each run may be costly.
"""

# %%
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import statsmodels.formula.api as smf
from statsmodels.datasets import stackloss

import hsictest

days = stackloss.load_pandas().data
fit = smf.ols("STACKLOSS ~ AIRFLOW + WATERTEMP", days).fit()


def plant(nobs: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Run the model over the ranges seen at the plant, and return the temperature and the loss."""
    air, water = rng.uniform(50, 80, nobs), rng.uniform(17, 27, nobs)
    intercept, per_air, per_degree = fit.params.to_numpy()
    return water, intercept + per_air * air + per_degree * water + rng.normal(0, fit.scale**0.5, nobs)


# %%
# How many runs?
# --------------
# Air flow varies too and hides part of the effect. The experiment can be run only once, so we want the
# first size whose power is surely above 0.95. The permutation form of the test stands in for it here.
test = partial(hsictest.hsic_aggregated_test, n_resamples=499, n_correction=199)
power = hsictest.hsic_power(plant, [25, 50, 100, 150, 200], test=test, n_simulations=100, rng=0)
print(power)
figure = hsictest.plot_power(power)
nobs = int(power.loc[power["ci_low"] >= 0.95, "nobs"].min())

# %%
# Calibrate once
# --------------
# Since the margins can be simulated, so can the null distribution: ``calibrate_null`` takes x and y from
# separate calls of the model. The file can be used again later, or from R.
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "plant.npz"
    hsictest.calibrate_null(plant, nobs, n_resamples=5000, n_correction=2000, rng=0).save(path)
    calibration = hsictest.NullCalibration.load(path)
print(calibration)

# %%
# The experiment
# --------------
water, loss = plant(nobs, np.random.default_rng(1))
result = hsictest.hsic_theoretical_test({"water": water, "loss": loss}, "water", "loss", null=calibration)
print(result.summary())

# %%
# Conclusion
# ----------
# With the number of runs chosen beforehand, the experiment shows that the water's temperature affects the
# loss. The calibration holds only for these input ranges and this number of runs; for other data the test
# warns or refuses.
assert result.reject
print(result.report())
