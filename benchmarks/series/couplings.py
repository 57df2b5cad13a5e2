"""Ways in which x, two steps earlier unless it says otherwise, bears on y."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from benchmarks.harness.aliases import Array, Rng
from benchmarks.series.processes import BURN_IN, autoregression

LAG = 2
Coupling = Callable[[int, Rng], tuple[Array, Array]]


def coupled(link: Callable[[Array, Array, Rng], Array], memory: float = 0.8) -> Coupling:
    """`link` makes y from the earlier x, which has variance 1, and from normal noise."""

    def case(nobs: int, rng: Rng) -> tuple[Array, Array]:
        x = autoregression(nobs + BURN_IN + LAG, rng, memory=memory) * np.sqrt(1 - memory**2)
        y = link(x[:-LAG], rng.normal(size=nobs + BURN_IN), rng)
        return x[-nobs:], y[-nobs:]

    return case


def carried(shocks: Array, memory: float = 0.6) -> Array:
    """Return the AR(1) series that these shocks drive."""
    return lfilter([1], [1, -memory], shocks)


def walks(nobs: int, rng: Rng) -> tuple[Array, Array]:
    steps, noise = rng.normal(size=(2, nobs + LAG))
    x = steps.cumsum()[LAG:]
    y = (0.25 * steps[:-LAG] + noise[LAG:]).cumsum()
    return x, y


LINEAR: dict[str, Coupling] = {
    "line": coupled(lambda x, e, rng: carried(0.3 * x + e)),
    "line, x with little memory": coupled(lambda x, e, rng: carried(0.25 * x + e), memory=0.3),
    "line, slow x in white noise": coupled(lambda x, e, rng: 0.3 * x + e, memory=0.95),
    "line, spread over three lags": coupled(
        lambda x, e, rng: carried(lfilter([0.13] * 3, [1], x) + e), memory=0.5
    ),
    "steps of two walks": walks,
}
NONLINEAR: dict[str, Coupling] = {
    "U shape": coupled(lambda x, e, rng: carried(0.3 * x**2 + e)),
    "wave": coupled(lambda x, e, rng: carried(0.6 * np.sin(4 * x) + e)),
    "threshold": coupled(lambda x, e, rng: carried(0.9 * (x > 1) + e)),
    "x sets the volatility of y": coupled(lambda x, e, rng: carried(np.exp(0.35 * x) * e)),
    "counts that follow the size of x": coupled(lambda x, e, rng: 1.0 * rng.poisson(1 + 1.2 * np.abs(x))),
    "0/1 events": coupled(lambda x, e, rng: 1.0 * (rng.random(len(x)) < expit(0.8 * x + carried(e) / 2))),
}
COUPLINGS = LINEAR | NONLINEAR
