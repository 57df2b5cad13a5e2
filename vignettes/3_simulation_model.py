"""
A simulation model: a sample size, known margins, and what drives a failure
===========================================================================

Brownlee's stack-loss data describe 21 days at a plant that oxidises ammonia. Suppose that we replace the
plant by a model fitted to them, and ask by a computer experiment whether the temperature of the cooling
water matters. We choose the inputs, so their distributions are known, and each run may be costly.
"""

# %%
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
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
# Which inputs drive a failure?
# -----------------------------
# Say that the plant fails its permit when the loss is above 32. Now run the model with all three of its
# settings varied; the acid's concentration has no part in it. The target indices ask which inputs take the
# loss past the limit, and the first-order and total ones split that among them.
rng = np.random.default_rng(2)
ranges = {"AIRFLOW": (50, 80), "WATERTEMP": (17, 27), "ACIDCONC": (72, 93)}
runs = pd.DataFrame({name: rng.uniform(*bounds, 500) for name, bounds in ranges.items()})
runs["loss"] = fit.predict(runs) + rng.normal(0, fit.scale**0.5, 500)
failure = hsictest.hsic_sensitivity(runs, "loss", target=32, anova=True, rng=0)
print(failure.to_string(float_format="{:.3f}".format, index=False))
figure = hsictest.plot_sensitivity(failure)

# %%
# Conclusion
# ----------
# With the number of runs chosen beforehand, the experiment shows that the water's temperature affects the
# loss. The calibration holds only for these input ranges and this number of runs; for other data the test
# warns or refuses. Whether the plant fails depends most on the air flow, then on the temperature.
assert result.reject
print(result.report())
