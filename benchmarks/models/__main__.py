"""Measure the residual test on fitted models, and write the tables."""

from collections.abc import Callable
from functools import partial

import numpy as np
import statsmodels.api as sm
from scipy.special import expit

import hsictest
from benchmarks.harness.aliases import Pages, Rng, Row, Rows
from benchmarks.harness.rejections import generators, ignoring, tally, tally_with_cautions
from benchmarks.harness.store import Store
from benchmarks.harness.suite import OURS, Points, Suite, grid
from benchmarks.harness.tables import cautions_table, formatted, power_table, rates_table, table
from benchmarks.harness.timing import in_turns
from benchmarks.models import wrong
from benchmarks.models.correct import CORRECT, Arguments
from benchmarks.models.real import REAL

_OPTIONS = {"n_resamples": 199, "early_stop": True, "n_jobs": 1}
_NAMED = {"Hosmer-Lemeshow": wrong.hosmer_lemeshow, "link test": wrong.link_test}


def _pvalue(draw: Callable[[Rng], Arguments], rng: Rng, seed: int) -> float:
    """A fit that ends in missing values is refused, and its sample is drawn again."""
    while True:
        with ignoring():
            arguments = draw(rng)
        try:
            return hsictest.hsic_residual_test(**arguments, **_OPTIONS, rng=seed).pvalue
        except ValueError as error:
            if not str(error).startswith("The fit failed"):
                raise


def level(case: str, nobs: int, samples: int) -> Row:
    return tally_with_cautions(
        partial(_pvalue, partial(CORRECT[case], nobs)), generators(samples, case, nobs)
    )


def real(case: str, samples: int) -> Row:
    return tally_with_cautions(partial(_pvalue, REAL[case]), generators(samples, case))


def power(case: str, samples: int) -> Rows:
    pvalues: dict[str, list[float]] = {test: [] for test in (OURS, *_NAMED)}
    for k, rng in enumerate(generators(samples, case)):
        data = wrong.draw(case, rng)
        with ignoring():
            fit = wrong.fit(case, data["y"], data[["a", "b"]])
            pvalues[OURS].append(hsictest.hsic_residual_test(fit, **_OPTIONS, rng=k).pvalue)
            for name, test in _NAMED.items():
                pvalues[name].append(test(case, data))
    return [{"test": test, **tally(own)} for test, own in pvalues.items()]


def dharma(case: str, samples: int) -> Rows:
    drawn = [wrong.draw(case, rng) for rng in generators(samples, case)]
    return [{"test": test, **tally(own)} for test, own in wrong.dharma(case, drawn).items()]


def speed(nobs: int, repeats: int) -> Row:
    rng = np.random.default_rng(0)
    exog = sm.add_constant(rng.normal(size=(nobs, 10)))
    endog = rng.random(nobs) < expit(0.3 * exog.sum(axis=1))
    fit = sm.Logit(endog, exog).fit(disp=0)
    calls = [lambda: sm.Logit(endog, exog).fit(disp=0), lambda: str(hsictest.hsic_residual_test(fit, rng=0))]
    return dict(zip(("fit", "test"), in_turns(calls, repeats), strict=True))


def tables(store: Store) -> Pages:
    levels = store.read("level")
    levels["column"] = formatted(levels["nobs"], "n = {:,}")
    tests = [OURS, *wrong.DHARMA_TESTS, *_NAMED]
    powers = power_table(
        store.read("power", "dharma"), "Missed", cases=wrong.WRONG, tests=tests, means={"Mean": wrong.WRONG}
    )
    times = store.read("speed")
    seconds = {
        "Rows": formatted(times["nobs"], "{:,}"),
        "Fit": formatted(times["fit"], "{:.2g}"),
        "Test": formatted(times["test"], "{:.2g}"),
        "Ratio": formatted(times["test"] / times["fit"], "{:.0f}"),
    }
    return {
        "evidence/level.md": {
            "models_level": rates_table(levels, "Model", CORRECT),
            "models_real": cautions_table(store.read("real"), "Model"),
        },
        "evidence/models.md": {"models_power": powers, "models_speed": table(seconds)},
    }


PARTS = {
    "level": Points(
        level,
        [
            *grid(nobs=[100, 500], case=CORRECT, samples=[400]),
            *grid(nobs=[5_000], case=CORRECT, samples=[200]),
        ],
    ),
    "real": Points(real, grid(case=REAL, samples=[400])),
    "power": Points(power, grid(case=wrong.WRONG, samples=[400])),
    "dharma": Points(dharma, grid(case=wrong.WRONG, samples=[60])),
    "speed": Points(speed, grid(nobs=[10_000, 100_000, 1_000_000], repeats=[3])),
}
SUITE = Suite("models", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
