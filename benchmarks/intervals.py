"""How often the interval covers the population's effect size at the scale that was selected."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from benchmarks.harness.aliases import Array, Pages, Rng, Row
from benchmarks.harness.rejections import generators, ignoring
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import percent, table
from hsictest._designs.reading import read_dataset
from hsictest._findings.interval import NoIntervalError
from hsictest._findings.scales import Scale
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._problems.problem import Problem
from hsictest._problems.solve import solve
from hsictest._procedures.conditional.fitting import usual_regression
from hsictest._procedures.conditional.problem import regression_problem
from hsictest._procedures.permutation import default_problem
from hsictest._procedures.weighted import weighted_problem

Arguments = dict[str, Any]
#: From two independent normal values.
SHAPES: dict[str, Callable[[Array, Array], Array]] = {
    "none": lambda x, e: e,
    "weak line": lambda x, e: 0.3 * x + e,
    "tight line": lambda x, e: 2 * x + e,
    "U shape": lambda x, e: x**2 + e,
    "wave": lambda x, e: 2 * np.sin(4 * x) + e,
    "step": lambda x, e: 2 * (x > 0.5) + e,
    "fan": lambda x, e: np.exp(0.7 * x) * e,
    "ring": lambda x, e: np.sign(e) * np.sqrt((4 - x**2).clip(0)) + 0.3 * np.sin(50 * e),
}
_POPULATION = 50_000
_CLUSTER = 4
_RESAMPLES = 39


def _plain(shape: str, nobs: int, rng: Rng) -> Arguments:
    x, e = rng.normal(size=(2, nobs))
    return {"x": x, "y": SHAPES[shape](x, e)}


def _tied(shape: str, nobs: int, rng: Rng) -> Arguments:
    return {side: np.round(2 * values) for side, values in _plain(shape, nobs, rng).items()}


def _labelled(shape: str, nobs: int, rng: Rng) -> Arguments:
    sample = _plain(shape, nobs, rng)
    return sample | {"x": pd.Categorical(np.digitize(sample["x"], [-0.8, 0.2, 0.8]))}


def _clustered(shape: str, nobs: int, rng: Rng) -> Arguments:
    clusters = np.arange(nobs) // _CLUSTER
    x, e = np.sqrt(0.5) * (rng.normal(size=(2, nobs))[:, clusters] + rng.normal(size=(2, nobs)))
    return {"x": x, "y": SHAPES[shape](x, e), "clusters": clusters}


def _in_strata(shape: str, nobs: int, rng: Rng) -> Arguments:
    return _plain(shape, nobs, rng) | {"strata": rng.integers(5, size=nobs)}


def _counted(shape: str, nobs: int, rng: Rng) -> Arguments:
    """A hundred observations for each row that was asked for."""
    counts = pd.DataFrame(_tied(shape, 100 * nobs, rng)).value_counts().reset_index(name="n")
    return {"x": counts["x"], "y": counts["y"], "freq_weights": counts["n"]}


def _surveyed(shape: str, nobs: int, rng: Rng) -> Arguments:
    sample = _clustered(shape, 2 * nobs, rng)
    chances = np.where(sample["y"] > 1, 1, 1 / 3)
    rows = rng.random(2 * nobs) < chances
    survey = hsictest.Survey(1 / chances[rows], psu=sample["clusters"][rows])
    return {"x": sample["x"][rows], "y": sample["y"][rows], "survey": survey}


def _confounded(shape: str, nobs: int, rng: Rng) -> Arguments:
    z = rng.normal(size=nobs)
    return {side: values + z for side, values in _plain(shape, nobs, rng).items()} | {"given": z}


DESIGNS = {"numbers": _plain, "ties": _tied, "labels": _labelled, "clusters": _clustered}
FURTHER = {"strata": _in_strata, "counts": _counted, "survey": _surveyed, "conditional": _confounded}


def _key(x: Scale, y: Scale) -> tuple[Any, ...]:
    return x.multiple, y.multiple, x.is_rare, x.is_unadjusted, y.is_unadjusted, x.moderator


def _problem(arguments: Arguments, settings: Settings) -> Problem:
    """As the default or the conditional test states it, which lets us see the members behind a result."""
    dataset = read_dataset(None, **arguments)
    if dataset.given:
        return regression_problem(dataset, usual_regression(dataset), settings)
    return weighted_problem(dataset, settings) or default_problem(dataset, settings)


def _keys(members: Members) -> list[tuple[Any, ...]]:
    return [_key(Scale.of(x), Scale.of(y)) for x, y in zip(members.x, members.y, strict=True)]


@cache
def _truth(design: str, shape: str) -> dict[tuple[Any, ...], float]:
    """Return each member's effect size in a very large sample. Clusters and strata do not change it."""
    draw = _plain if design in ("clusters", "strata") else (DESIGNS | FURTHER)[design]
    settings = Settings(n_resamples=1)
    problem = _problem(draw(shape, _POPULATION, np.random.default_rng(0)), settings)
    question = problem.question
    statistics = question.statistics(problem.inference.outcome(settings))
    effects = question.sample.design.effect_sizes(question.sample, question.members.kernels, statistics)
    return dict(zip(_keys(question.members), effects.clip(0) * (shape != "none"), strict=True))


def coverage(design: str, shape: str, nobs: int, samples: int) -> Row:
    """A sample that allows no interval counts as a miss."""
    covered = 0
    widths = []
    for seed, rng in enumerate(generators(samples, "coverage", design, shape, nobs)):
        settings = Settings(_RESAMPLES, seed=seed)
        with ignoring(UserWarning):
            problem = _problem((DESIGNS | FURTHER)[design](shape, nobs, rng), settings)
            interval = solve(problem, settings).details.interval
            try:
                low, high = interval.bounds(0.05)
            except NoIntervalError:
                continue
            members = problem.question.members
            selected = _keys(members)[list(members.kernels).index(interval.member)]
            covered += low <= _truth(design, shape)[selected] <= high
        widths.append(high - low)
    return {"covered": covered, "samples": samples, "width": np.median(widths)}


def _table(rows: pd.DataFrame, designs: Iterable[str]) -> str:
    columns: dict[str, Any] = {"Shape": list(SHAPES)}
    for design in designs:
        by_shape = rows[rows["design"] == design].sort_values("nobs").groupby("shape")
        cells = {shape: " / ".join(map(percent, own["covered"], own["samples"])) for shape, own in by_shape}
        columns[design.capitalize()] = [cells[shape] for shape in SHAPES]
    return table(columns)


def tables(store: Store) -> Pages:
    return {
        "evidence/intervals.md": {
            "coverage": _table(store.read("coverage"), DESIGNS),
            "coverage_further": _table(store.read("further"), FURTHER),
        }
    }


PARTS = {
    "coverage": Points(
        coverage,
        [
            *grid(design=DESIGNS, shape=SHAPES, nobs=[40, 200], samples=[200]),
            *grid(design=DESIGNS, shape=SHAPES, nobs=[2_000], samples=[100]),
        ],
    ),
    "further": Points(coverage, grid(design=FURTHER, shape=SHAPES, nobs=[200], samples=[200])),
}
SUITE = Suite("intervals", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
