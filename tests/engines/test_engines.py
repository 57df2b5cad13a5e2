"""Every engine against the plain NumPy oracle."""

import numpy as np
import pytest

from hsictest._engines import dense
from hsictest._engines.base import REPORTING_ACCURACY, RESAMPLING_ACCURACY
from hsictest._engines.direct import Direct
from hsictest._engines.evaluator import Evaluator
from hsictest._engines.gridded.engine import Gridded
from hsictest._engines.low_rank import LowRank
from hsictest._engines.neighbours import Neighbours
from hsictest._engines.planner import by_geometry
from hsictest._engines.streaming import Streaming
from hsictest._engines.strips import Strips
from tests.engines.cases import MARGINS, case, null_sds, oracle_sums

NOBS = 403

ENGINES = {
    "dense": dense.partition,
    "dense, star layout": lambda members, accuracy: [dense.Dense(by_geometry(members)[0], accuracy)],
    "dense, one member": lambda members, accuracy: [dense.Dense([member], accuracy) for member in members],
    "strips": lambda members, accuracy: [Strips([member], accuracy) for member in members],
    "direct": lambda members, accuracy: [Direct(group, accuracy) for group in by_geometry(members)],
    "streaming": lambda members, accuracy: [Streaming(group, accuracy) for group in by_geometry(members)],
    "streaming, banded": lambda members, accuracy: [
        Streaming([member], accuracy, hold_y=True) for member in members
    ],
    "neighbours": lambda members, accuracy: [
        Neighbours([member], accuracy, hold_y=hold) for member in members for hold in (False, True)
    ],
    "low rank": lambda members, accuracy: (
        [LowRank([member], accuracy) for member in members] + [LowRank(members[-3:], accuracy)]
    ),
    "gridded": lambda members, accuracy: [Gridded(group, accuracy) for group in by_geometry(members)],
    "gridded, one member": lambda members, accuracy: [Gridded([member], accuracy) for member in members],
}
SAMPLES = [(margin, margin) for margin in MARGINS] + [("labels", "normal"), ("far outlier", "normal")]


def shuffles(nobs, count):
    return np.array([np.random.default_rng(k).permutation(nobs) for k in range(count)], dtype=np.int32)


def accurate_engines(name, members, accuracy):
    engines = [engine for engine in ENGINES[name](members, accuracy) if engine.cost().accurate]
    for engine in engines:
        engine.prepare()
    return engines


@pytest.mark.parametrize("name", ENGINES)
def test_error_is_under_a_thousandth_of_the_null_sd(name):
    permutations = shuffles(NOBS, 5)
    tested = 0
    for margins in SAMPLES:
        _, members, centred = case(*margins, NOBS)
        for engine in accurate_engines(name, members, RESAMPLING_ACCURACY):
            error = engine.sums(permutations) - oracle_sums(engine.members, centred, permutations)
            assert np.abs(error / null_sds(engine.members, centred)).max() < 1e-3, margins
            tested += len(engine.members)
    assert tested > 60


@pytest.mark.parametrize("name", [name for name in ENGINES if name != "neighbours"])
def test_reported_values_keep_that_bound_under_the_strongest_dependence(name):
    in_step = np.arange(NOBS, dtype=np.int32)[None]
    tested = 0
    for margins in SAMPLES:
        _, members, centred = case(*margins, NOBS)
        for engine in accurate_engines(name, members, REPORTING_ACCURACY):
            error = engine.sums(in_step) - oracle_sums(engine.members, centred, in_step)
            assert np.abs(error / null_sds(engine.members, centred)).max() < 1e-3, margins
            assert np.abs(error).max() / NOBS**2 < 1e-7
            tested += len(engine.members)
    assert tested > 60


@pytest.mark.parametrize("name", ENGINES)
def test_a_sum_does_not_depend_on_its_batch(name):
    _, members, _ = case("normal", "normal", NOBS)
    permutations = shuffles(NOBS, 5)
    for engine in accurate_engines(name, members, RESAMPLING_ACCURACY):
        one_by_one = np.vstack([engine.sums(row[None]) for row in permutations])
        np.testing.assert_array_equal(engine.sums(permutations), one_by_one)


@pytest.mark.parametrize("name", ENGINES)
def test_pairings_that_differ_only_among_tied_rows_come_out_as_ties(name):
    sample, members, _ = case("ties", "many ties", NOBS)
    groups = next(sample.x.sorted_numbers())
    rng = np.random.default_rng(0)
    same_table = np.array([sample.pairing[np.lexsort([rng.random(NOBS), groups])] for _ in range(8)])
    engines = accurate_engines(name, members, RESAMPLING_ACCURACY)
    assert engines
    for engine in engines:
        assert (np.ptp(engine.sums(same_table), axis=0) <= engine.rounding()).all()


@pytest.mark.parametrize("bandwidths", ["star", "grid"])
@pytest.mark.parametrize(
    ("margins", "nobs"),
    [(margins, 150) for margins in SAMPLES]
    + [((margin, margin), 1500) for margin in ("ranks", "heavy tails", "far outlier", "half zeros")]
    + [(("three columns", "labels"), 1500)],
)
@pytest.mark.slow
def test_the_planned_mix_of_engines_matches_the_oracle(margins, nobs, bandwidths):
    _, members, centred = case.__wrapped__(*margins, nobs, bandwidths)
    permutations = shuffles(nobs, 3)
    evaluator = Evaluator(members, 999)
    error = evaluator(permutations) * nobs * (nobs - 3) - oracle_sums(members, centred, permutations)
    assert evaluator.accurate
    assert np.abs(error / null_sds(members, centred)).max() < 1e-3


@pytest.mark.parametrize(
    ("margins", "nobs", "resamples", "winner"),
    [
        (("ranks", "ranks"), 100, 999, dense.Dense),
        (("ranks", "ranks"), 100, 1, Direct),
        (("ranks", "ranks"), 1000, 999, Neighbours),
        (("ranks", "ranks"), 1000, 999, Gridded),
        (("ranks", "ranks"), 1000, 999, LowRank),
        (("three columns", "three columns"), 1500, 999, Streaming),
    ],
)
@pytest.mark.slow
def test_every_engine_is_chosen_somewhere(margins, nobs, resamples, winner):
    _, members, _ = case.__wrapped__(*margins, nobs)
    assert winner in {type(engine) for engine in Evaluator(members, resamples).engines}


@pytest.mark.parametrize("block", [1, 2])
@pytest.mark.slow
def test_the_coarser_bins_for_evenly_spread_ranks_keep_the_bound(block, monkeypatch):
    monkeypatch.setitem(MARGINS, "even", lambda rng, n: rng.permutation(n) // block + 0.0)
    _, members, centred = case.__wrapped__("even", "even", 2400, "diagonal")
    engine = Gridded(members[-2:], RESAMPLING_ACCURACY)
    permutations = shuffles(2400, 8)
    engine.prepare()
    assert engine.x_bin_width > 2 * members[-1][0].width
    error = engine.sums(permutations) - oracle_sums(engine.members, centred, permutations)
    assert np.abs(error / null_sds(engine.members, centred)).max() < 5e-4
