import itertools
import random

import numpy as np
import pandas as pd
import pytest

from hsictest import (
    ConstantInputWarning,
    bandwidths,
    hsic,
    hsic_aggregated_test,
    hsic_indep_test,
    hsic_single_test,
    simulate,
)
from hsictest._inference.resampler import Resampler
from hsictest._nulls.permutations import Permutations
from tests import oracle

TESTS = [hsic_single_test, hsic_aggregated_test, hsic_indep_test]


@pytest.fixture
def weak():
    return simulate.gaussian(0.2)(60, 0)


def test_the_default_is_the_aggregated_test_with_its_settings(weak):
    spelled_out = hsic_aggregated_test(
        *weak, bandwidths="star", transform="rank", correction="pooled", n_resamples=999, rng=3
    )
    assert hsic_indep_test(*weak, rng=3).to_dict() == spelled_out.to_dict()


def test_the_pvalue_counts_the_resamples_at_or_above_the_observed_value(weak):
    result = hsic_single_test(*weak, rng=0)
    assert result.pvalue == (1 + (result.null_distribution >= result.statistic).sum()) / 1000


@pytest.mark.parametrize("x", [[0.3, 1.2, -0.7, 2.0, 0.1, 0.9], [0, 0, 0, 1, 1, 2]])
def test_few_rows_are_enumerated_and_ties_count(x):
    y = np.array([1.0, 1.0, 0.0, 3.0, 2.0, 3.0])
    k = oracle.gaussian(x, oracle.sd_width(x))
    m = oracle.gaussian(y, oracle.sd_width(y))
    everything = np.array([oracle.unbiased(k, m[np.ix_(p, p)]) for p in itertools.permutations(range(6))])
    result = hsic_single_test(x, y)
    assert result.pvalue == np.mean(everything >= everything[0] - 1e-12)
    np.testing.assert_allclose(np.sort(result.null_distribution[:, 0]), np.sort(everything[1:]), atol=1e-7)


@pytest.mark.parametrize("y", [[0.5, -1.0, 0.2, 2.0, 1.4, -0.3], [0, 0, 1, 1, 2, 5]])
@pytest.mark.slow
def test_the_pooled_correction_is_exact_over_all_orderings(y):
    x = [0.1, 0.9, 1.3, 2.2, 2.3, 4.0]
    pvalues = np.array([hsic_indep_test(x, ordering).pvalue for ordering in itertools.permutations(y)])
    assert len(pvalues) == 720
    for alpha in np.unique(pvalues):
        assert np.mean(pvalues <= alpha) <= alpha + 1e-12
    assert pvalues.min() < 0.05


def sums_of_products(grams, permutations):
    """A row for each permutation of y, and a column for each pair of kernel matrices."""
    rows = permutations[:, :, None]
    columns = permutations[:, None, :]
    return np.column_stack([(k * m[rows, columns]).sum(axis=(1, 2)) for k, m in grams])


@pytest.mark.parametrize("name", ["diagonal", "grid"])
def test_two_stage_decides_as_algorithm_2_on_the_same_permutations(name, monkeypatch):
    drawn = {}
    draw = Permutations.draw

    def recording(design, seed, stream, first, count):
        drawn.setdefault(stream, []).append(draw(design, seed, stream, first, count))
        return drawn[stream][-1]

    monkeypatch.setattr(Permutations, "draw", recording)
    collection = getattr(bandwidths, name)(4)
    decisions = []
    for seed in range(30):
        drawn.clear()
        x, y = simulate.circles(1)(30, seed)
        result = hsic_aggregated_test(
            x, y, bandwidths=collection, n_resamples=299, n_correction=100, rng=seed, n_jobs=1
        )
        # Permutations act on each side's sorted rows.
        grams = [
            [
                oracle.u_centre(oracle.gaussian(np.sort(v), w * oracle.sd_width(v)))
                for v, w in zip((x, y), pair, strict=True)
            ]
            for pair in collection.pairs(30)
        ]
        pairing = np.argsort(np.argsort(y))[np.argsort(x)]
        first_draws, second_draws = drawn.values()
        observed = sums_of_products(grams, pairing[None])
        first = sums_of_products(grams, np.concatenate(first_draws))
        second = sums_of_products(grams, np.concatenate(second_draws))
        for alpha in (0.013, 0.047, 0.1013, 0.2507):
            decisions.append(oracle.algorithm_2(observed[0], first, second, collection.weights(30), alpha))
            assert (result.pvalue <= alpha) == decisions[-1]
    assert 0.2 < np.mean(decisions) < 0.8


@pytest.mark.parametrize("test", TESTS)
def test_rejects_exactly_when_a_statistic_exceeds_its_critical_value(test):
    results = [test(*simulate.gaussian(0.35)(40, seed), rng=seed) for seed in range(25)]
    for result in results:
        frame = result.summary_frame()
        assert (frame["statistic"] > frame["critical_value"]).any() == result.reject
    assert len({result.reject for result in results}) == 2


def test_dependence_that_only_a_low_weight_pair_sees_gets_the_smallest_pvalue():
    x, y = simulate.sinusoid(6)(1500, 0)
    pairs = [(4.0, 4.0), (2.0, 2.0), (0.1, 0.1)]
    result = hsic_aggregated_test(
        x, y, bandwidths=pairs, weights=[1, 1, 1e-3], correction="pooled", n_resamples=999, rng=0
    )
    assert (result.pvalue, result.bandwidth) == (0.001, (0.1, 0.1))


def test_very_skewed_narrow_pairs_do_not_drown_out_the_others(rng):
    x = rng.normal(size=(100, 8))
    assert hsic_indep_test(x, x + 1.5 * rng.normal(size=x.shape), rng=0).pvalue <= 0.005


def test_a_pair_that_underflows_counts_for_nothing(rng):
    x, y = rng.normal(size=(2, 40, 300))
    result = hsic_aggregated_test(x, y, correction="pooled", n_resamples=199, rng=0)
    last = result.summary_frame().iloc[-1]
    assert (last["statistic"], last["pvalue"], last["corrected_level"]) == (0, 1, 0)
    with pytest.warns(UserWarning, match="No two rows are within reach"):
        assert hsic_single_test(x, y, bandwidth=1e-3).pvalue == 1


def test_pairs_that_coincide_on_labels_are_merged(rng):
    labels = rng.choice(list("abc"), 50)
    star = {"bandwidths": "star", "transform": "rank", "correction": "pooled", "n_resamples": 999, "rng": 0}
    frame = hsic_aggregated_test(labels, rng.normal(size=50), **star).summary_frame()
    assert len(frame) == 9
    assert frame["weight"].sum() == pytest.approx(1)
    assert frame["weight"][0] == pytest.approx(0.2 + 0.1 + 0.03)
    assert hsic_aggregated_test(labels, labels[::-1], **star).null_distribution.shape == (999, 1)


@pytest.mark.parametrize("test", TESTS)
def test_units_and_integer_types_do_not_matter(test, rng):
    x, y = rng.integers(0, 20, (2, 50))
    expected = test(x.astype(float), y.astype(float), rng=0)
    assert test(x, y, rng=0).to_dict() == expected.to_dict()
    assert test(1000 * x, y, rng=0).pvalue == expected.pvalue


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("source", [None, 7, np.random.default_rng(1), np.random.RandomState(1)])
def test_the_seed_repeats_the_result_and_global_state_is_untouched(test, source, weak):
    before = np.random.get_state()[1].copy(), np.random.get_state()[2], random.getstate()  # noqa: NPY002
    result = test(*weak, rng=source)
    np.testing.assert_array_equal(test(*weak, rng=result.seed).null_distribution, result.null_distribution)
    np.testing.assert_equal((*np.random.get_state()[1:3], random.getstate()), before)  # noqa: NPY002


@pytest.mark.parametrize("early_stop", [False, True])
@pytest.mark.parametrize("shape", [(100, 1), (1200, 1), (700, 3)])
def test_threads_and_batch_size_never_change_a_result(shape, early_stop, rng, monkeypatch):
    x, y = rng.normal(size=(2, *shape))
    expected = hsic_indep_test(x, y, n_resamples=199, early_stop=early_stop, rng=0, n_jobs=1)
    for n_jobs, batch in ((2, 7), (5, 64), (1, 1)):
        monkeypatch.setattr(Resampler, "_batch_size", lambda self, count, batch=batch: batch)
        result = hsic_indep_test(x, y, n_resamples=199, early_stop=early_stop, rng=0, n_jobs=n_jobs)
        assert result.to_dict() == expected.to_dict()
        np.testing.assert_array_equal(result.null_distribution, expected.null_distribution)


def test_early_stopping_ends_at_the_fiftieth_resample_that_reaches_the_observed_value(rng):
    x, y = rng.normal(size=(2, 50))
    full = hsic_single_test(x, y, rng=0)
    stopped = hsic_single_test(x, y, early_stop=True, rng=0)
    fiftieth = np.flatnonzero(full.null_distribution >= full.statistic)[49] + 1
    assert (stopped.n_resamples, stopped.pvalue) == (fiftieth, 50 / fiftieth)
    assert hsic_single_test(x, x, early_stop=True, rng=0).pvalue == 0.001


@pytest.mark.parametrize(
    ("test", "floor"), [(hsic_single_test, 0.001), (hsic_indep_test, 0.001), (hsic_aggregated_test, 1 / 501)]
)
def test_perfect_dependence_gives_the_smallest_pvalue_and_never_zero(test, floor, rng):
    x = rng.normal(size=100)
    result = test(x, x, rng=0)
    assert (result.pvalue, result.effect_size) == (floor, pytest.approx(1))


@pytest.mark.parametrize("outlier", [1e4, 1e9])
@pytest.mark.parametrize("nobs", [100, 1000])
def test_a_far_outlier_does_not_hide_dependence(outlier, nobs):
    x, y = simulate.gaussian(0.7)(nobs, 0)
    x[0] = outlier
    assert hsic_single_test(x, y, rng=0).pvalue == 0.001


@pytest.mark.filterwarnings("ignore::hsictest.UnreachableAlphaWarning")
@pytest.mark.parametrize("x", [[0] * 8 + [1] * 2, [0] * 99 + [1]])
@pytest.mark.parametrize("rule", ["sd", "median", "mean"])
def test_heavy_ties_give_a_positive_bandwidth_and_a_valid_pvalue(x, rule):
    y = np.arange(len(x))
    result = hsic_single_test(x, y, bandwidth=rule, rng=0)
    assert result.bandwidth[0] == pytest.approx(np.std(x, ddof=1) if rule == "sd" else 1)
    # At best, the ones fall on the one most extreme set of rows among all that they could.
    assert min(result.pvalue, hsic_indep_test(x, y, rng=0).pvalue) >= 0.01


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("constant", [[3.0] * 10, ["a"] * 10])
def test_a_constant_side_gives_one_and_a_warning(test, constant):
    with pytest.warns(ConstantInputWarning, match="'x'.*constant") as caught:
        result = test(constant, range(10))
    assert (result.statistic, result.pvalue, result.effect_size) == (0, 1, 0)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(ConstantInputWarning):
        assert hsic(constant, range(10), estimator="biased", scale="correlation") == 0


def test_a_nan_is_dropped_and_counted(weak):
    x, y = weak
    result = hsic_indep_test(np.append(x, np.nan), np.append(y, 1.0), rng=0)
    assert (result.nobs, result.nobs_dropped, result.pvalue) == (60, 1, hsic_indep_test(x, y, rng=0).pvalue)
    assert "1 dropped" in repr(result)


def test_too_few_resamples_warn_with_the_number_needed(weak):
    with pytest.warns(UserWarning, match="n_resamples=199 or more"):
        hsic_indep_test(*weak, n_resamples=99, alpha=0.005)
    with pytest.warns(UserWarning, match="n_correction=999 or more"):
        hsic_aggregated_test(*weak, alpha=0.001)
    with pytest.warns(UserWarning, match="only 24 arrangement"):
        hsic_indep_test([1, 2, 3, 4], [1, 2, 4, 3], alpha=0.01)
    assert hsic_indep_test(*weak, n_resamples=19).n_resamples == 19


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"alpha": 5}, ValueError, "alpha must lie strictly between 0 and 1"),
        ({"n_resamples": 0}, ValueError, "n_resamples must be a whole number of at least 1"),
        ({"n_resamples": "many"}, TypeError, "n_resamples"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"rng": "abc"}, TypeError, "rng must be None, an integer seed"),
        ({"rng": -1}, ValueError, "rng"),
        ({"missing": "omit"}, ValueError, "missing must be one of 'drop', 'raise'"),
        ({"kernel": "gauss"}, ValueError, "Did you mean 'gaussian'"),
        ({"transform": "log"}, ValueError, "transform"),
        ({"bandwidth": -1}, ValueError, "bandwidth"),
        ({"bandwidth": np.nan}, ValueError, "bandwidth"),
        ({"bandwidth": [1, 2, 3]}, ValueError, "nest them"),
        ({"bandwidth": ([1, 2], 1)}, ValueError, r"does not fit the columns \['a'\]"),
        ({"standardize": "no"}, TypeError, "True or False"),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        hsic_single_test(pd.DataFrame({"a": range(9), "b": range(9)}), "a", "b", **options)
