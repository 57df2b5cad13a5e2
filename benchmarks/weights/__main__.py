"""Measure the tests of counts, surveys and panels, and write the tables."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.harness.aliases import Pages, Rng, Row, Rows
from benchmarks.harness.rejections import generators, ignoring, tally, tally_with_cautions
from benchmarks.harness.store import Store
from benchmarks.harness.suite import OURS, Points, Suite, grid
from benchmarks.harness.tables import cautions_table, formatted, power_table, rates_table, table
from benchmarks.harness.timing import in_turns
from benchmarks.weights import panels, real, rivals, surveys

_OPTIONS: dict[str, Any] = {"n_resamples": 399, "early_stop": True, "n_jobs": 1}
_SURVEY = hsictest.Survey("weight", psu="psu", strata="stratum")
_EQUAL_WEIGHTS = ("without weights", "as a survey")


def _of_survey(sample: pd.DataFrame, seed: int) -> float:
    return hsictest.hsic_indep_test(sample, "x", "y", survey=_SURVEY, **_OPTIONS, rng=seed).pvalue


def survey_level(case: str, samples: int) -> Row:
    scheme = surveys.NULLS[case]
    return tally_with_cautions(
        lambda rng, seed: _of_survey(scheme.draw(rng), seed), generators(samples, case)
    )


def panel_level(case: str, n_units: int, samples: int) -> Row:
    def pvalue(rng: Rng, seed: int) -> float:
        arguments = panels.NULLS[case](n_units, rng) | {"x": "x", "y": "y", "clusters": "unit"}
        return hsictest.hsic_conditional_test(**arguments, **_OPTIONS, rng=seed).pvalue

    return tally_with_cautions(pvalue, generators(samples, case, n_units))


def on_real_data(case: str, samples: int) -> Row:
    def pvalue(rng: Rng, seed: int) -> float:
        if case in real.SURVEYS:
            return hsictest.hsic_indep_test(**real.SURVEYS[case](rng), **_OPTIONS, rng=seed).pvalue
        arguments = real.PANELS[case](rng) | {"x": "x", "y": "y"}
        return hsictest.hsic_conditional_test(**arguments, **_OPTIONS, rng=seed).pvalue

    return tally_with_cautions(pvalue, generators(samples, case))


def power(design: str, case: str, samples: int) -> Rows:
    drawn = [
        surveys.DESIGNS[design].draw(rng, surveys.LINKS[case]) for rng in generators(samples, design, case)
    ]
    with ignoring(UserWarning):
        ours = [_of_survey(sample, seed) for seed, sample in enumerate(drawn)]
    return [{"test": test, **tally(own)} for test, own in ({OURS: ours} | rivals.pvalues(drawn)).items()]


def equal_weights(case: str, samples: int) -> Row:
    """Count the rejections of each test, and the samples on which they agree."""
    link = surveys.LINKS.get(case, lambda x, noise: noise)
    rejects = np.empty((samples, 2), dtype=bool)
    for seed, rng in enumerate(generators(samples, case)):
        x, noise = rng.normal(size=(2, 400))
        with ignoring(UserWarning):
            test = partial(hsictest.hsic_indep_test, x, link(x, noise), **_OPTIONS, rng=seed)
            rejects[seed] = test().reject, test(survey=hsictest.Survey(None)).reject
    counts = dict(zip(_EQUAL_WEIGHTS, rejects.sum(axis=0), strict=True))
    return {**counts, "agreeing": np.sum(rejects[:, 0] == rejects[:, 1]), "samples": samples}


def speed(values: int, repeats: int) -> Row:
    x, y = np.divmod(np.arange(values**2), values)
    rng = np.random.default_rng(0)
    totals = {"1e5": 10**5, "1e9": 10**9, "1e12": 10**12}
    tables = [rng.multinomial(total, np.full(len(x), 1 / len(x))) for total in totals.values()]
    calls = [partial(hsictest.hsic_indep_test, x, y, freq_weights=counts, rng=0) for counts in tables]
    return dict(zip(totals, in_turns(calls, repeats), strict=True))


def tables(store: Store) -> Pages:
    of_panels = store.read("panel_level")
    of_panels["column"] = formatted(of_panels["n_units"], "{} units")
    means = {"Mean": surveys.LINKS}
    tests = [OURS, *rivals.TESTS]
    powers = power_table(
        store.read("power"), "Link", cases=surveys.LINKS, tests=tests, means=means, split_by="design"
    )
    equal = store.read("equal_weights")
    shares = {
        name.capitalize(): formatted(equal[name] / equal["samples"], "{:.2f}")
        for name in (*_EQUAL_WEIGHTS, "agreeing")
    }
    times = store.read("speed")
    seconds = {heading: formatted(times[name], "{:.2g}") for name, heading in _TOTALS.items()}
    return {
        "evidence/level.md": {
            "survey_level": cautions_table(store.read("survey_level"), "Survey"),
            "panel_level": rates_table(of_panels, "Panel", panels.NULLS),
            "weights_real": cautions_table(store.read("real"), "Unrelated sides"),
        },
        "evidence/weights.md": {
            "survey_power": powers,
            "equal_weights": table({"Link": equal["case"], **shares}),
            "counts_speed": table({"Table": formatted(times["values"], "{0} × {0}"), **seconds}),
        },
    }


_TOTALS = {"1e5": "Total 10⁵", "1e9": "10⁹", "1e12": "10¹²"}
PARTS = {
    "survey_level": Points(survey_level, grid(case=surveys.NULLS, samples=[1_000])),
    "panel_level": Points(panel_level, grid(case=panels.NULLS, n_units=[20, 100], samples=[400])),
    "real": Points(on_real_data, grid(case=[*real.SURVEYS, *real.PANELS], samples=[400])),
    "power": Points(power, grid(design=surveys.DESIGNS, case=surveys.LINKS, samples=[300])),
    "equal_weights": Points(equal_weights, grid(case=["none", *surveys.LINKS], samples=[200])),
    "speed": Points(speed, grid(values=[5, 50, 250], repeats=[2])),
}
SUITE = Suite("weights", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
