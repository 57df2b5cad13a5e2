"""Every engine against the plain NumPy oracle."""

import numpy as np
import pytest

from hsictest._engines import dense
from hsictest._engines.base import REPORTING_ACCURACY, RESAMPLING_ACCURACY
from hsictest._engines.direct import Direct
from hsictest._engines.evaluator import Evaluator
from hsictest._engines.gridded import Gridded
from hsictest._engines.low_rank import LowRank
from hsictest._engines.neighbours import Neighbours
from hsictest._engines.planner import by_geometry
from hsictest._engines.streaming import Streaming
from tests.engines.cases import MARGINS, case, null_sds, oracle_sums

NOBS = 403

ENGINES = {
    "dense": dense.partition,
    "dense, star layout": lambda pairs, accuracy: [dense.Dense(by_geometry(pairs)[0], accuracy)],
    "dense, one pair": lambda pairs, accuracy: [dense.Dense([pair], accuracy) for pair in pairs],
    "direct": lambda pairs, accuracy: [Direct(group, accuracy) for group in by_geometry(pairs)],
    "streaming": lambda pairs, accuracy: [Streaming(group, accuracy) for group in by_geometry(pairs)],
    "streaming, banded": lambda pairs, accuracy: [Streaming([pair], accuracy, hold_y=True) for pair in pairs],
    "neighbours": lambda pairs, accuracy: [
        Neighbours([pair], accuracy, hold_y=hold) for pair in pairs for hold in (False, True)
    ],
    "low rank": lambda pairs, accuracy: [
        LowRank(group, accuracy) for group in (*([p] for p in pairs), pairs[-3:])
    ],
    "gridded": lambda pairs, accuracy: [Gridded(group, accuracy) for group in by_geometry(pairs)],
    "gridded, one pair": lambda pairs, accuracy: [Gridded([pair], accuracy) for pair in pairs],
}
SAMPLES = [(margin, margin) for margin in MARGINS] + [("labels", "normal"), ("far outlier", "normal")]


def shuffles(nobs, count):
    return np.array([np.random.default_rng(k).permutation(nobs) for k in range(count)], dtype=np.int32)


def willing(name, pairs, accuracy):
    engines = [engine for engine in ENGINES[name](pairs, accuracy) if engine.cost().accurate]
    for engine in engines:
        engine.prepare()
    return engines


@pytest.mark.parametrize("name", ENGINES)
def test_error_is_under_a_thousandth_of_the_null_sd(name):
    permutations, tested = shuffles(NOBS, 5), 0
    for margins in SAMPLES:
        _, pairs, centred = case(*margins, NOBS)
        for engine in willing(name, pairs, RESAMPLING_ACCURACY):
            error = engine.sums(permutations) - oracle_sums(engine.pairs, centred, permutations)
            assert np.abs(error / null_sds(engine.pairs, centred)).max() < 1e-3, margins
            tested += len(engine.pairs)
    assert tested > 60


@pytest.mark.parametrize("name", [name for name in ENGINES if name != "neighbours"])
def test_reported_values_keep_that_bound_under_the_strongest_dependence(name):
    in_step, tested = np.arange(NOBS, dtype=np.int32)[None], 0
    for margins in SAMPLES:
        _, pairs, centred = case(*margins, NOBS)
        for engine in willing(name, pairs, REPORTING_ACCURACY):
            error = engine.sums(in_step) - oracle_sums(engine.pairs, centred, in_step)
            assert np.abs(error / null_sds(engine.pairs, centred)).max() < 1e-3, margins
            assert np.abs(error).max() / NOBS**2 < 1e-7
            tested += len(engine.pairs)
    assert tested > 60


@pytest.mark.parametrize("name", ENGINES)
def test_a_sum_does_not_depend_on_its_batch(name):
    _, pairs, _ = case("normal", "normal", NOBS)
    permutations = shuffles(NOBS, 5)
    for engine in willing(name, pairs, RESAMPLING_ACCURACY):
        one_by_one = np.vstack([engine.sums(row[None]) for row in permutations])
        np.testing.assert_array_equal(engine.sums(permutations), one_by_one)


@pytest.mark.parametrize("name", ENGINES)
def test_pairings_that_differ_only_among_tied_rows_come_out_as_ties(name):
    sample, pairs, _ = case("ties", "many ties", NOBS)
    groups, rng = sample.x.numbers[:, 0], np.random.default_rng(0)
    same_table = np.array([sample.pairing[np.lexsort([rng.random(NOBS), groups])] for _ in range(8)])
    engines = willing(name, pairs, RESAMPLING_ACCURACY)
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
def test_the_planned_mix_of_engines_matches_the_oracle(margins, nobs, bandwidths):
    _, pairs, centred = case.__wrapped__(*margins, nobs, bandwidths)
    permutations, evaluator = shuffles(nobs, 3), Evaluator(pairs, 999)
    error = evaluator(permutations) * nobs * (nobs - 3) - oracle_sums(pairs, centred, permutations)
    assert evaluator.accurate
    assert np.abs(error / null_sds(pairs, centred)).max() < 1e-3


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
def test_every_engine_is_chosen_somewhere(margins, nobs, resamples, winner):
    _, pairs, _ = case.__wrapped__(*margins, nobs)
    assert winner in {type(engine) for engine in Evaluator(pairs, resamples).engines}


@pytest.mark.parametrize("block", [1, 2])
def test_the_coarser_cells_for_evenly_spread_ranks_keep_the_bound(block, monkeypatch):
    monkeypatch.setitem(MARGINS, "even", lambda rng, n: rng.permutation(n) // block + 0.0)
    _, pairs, centred = case.__wrapped__("even", "even", 2400, "diagonal")
    engine, permutations = Gridded(pairs[-2:], RESAMPLING_ACCURACY), shuffles(2400, 8)
    engine.prepare()
    assert engine.widths[0] > 2 * pairs[-1][0].width
    error = engine.sums(permutations) - oracle_sums(engine.pairs, centred, permutations)
    assert np.abs(error / null_sds(engine.pairs, centred)).max() < 5e-4
