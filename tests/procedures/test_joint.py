"""The joint test, against its plain formula and against hyppo. R's tests have dHSIC's own values."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hsictest
from hsictest import hsic_joint_test, hsic_pairwise
from tests.peers import uncompiled


@pytest.fixture
def signs(rng):
    a, b, noise, other = rng.normal(size=(4, 120))
    return pd.DataFrame({"a": a, "b": b, "c": np.sign(a * b) * np.abs(noise), "other": other})


def gram(frame, multiple):
    numbers = frame.select_dtypes("number").rank()
    points = (numbers / (multiple * numbers.std() * np.sqrt(numbers.shape[1]))).to_numpy()
    matrix = np.exp(-0.5 * ((points[:, None] - points) ** 2).sum(axis=2))
    for name in frame.columns.difference(numbers.columns):
        matrix *= np.equal.outer(*[pd.factorize(frame[name])[0]] * 2)
    return matrix


def standardised(matrix):
    nobs = len(matrix)
    matrix = matrix - np.diag(matrix.diagonal())
    sums = matrix.sum(axis=1)
    centred = matrix - (sums[:, None] + sums) / (nobs - 2) + sums.sum() / ((nobs - 1) * (nobs - 2))
    entries = centred[~np.eye(nobs, dtype=bool)]
    return entries / np.sqrt(np.mean(entries**2))


def plain_dhsic(matrices):
    apart = np.prod([each.mean() for each in matrices])
    rows = [each.mean(axis=1) for each in matrices]
    return np.prod(matrices, axis=0).mean() + apart - 2 * np.prod(rows, axis=0).mean()


@pytest.mark.parametrize(("nobs", "count"), [(40, 2), (40, 3), (60, 5), (300, 4)])
def test_every_member_has_its_formula(rng, nobs, count):
    shared = rng.normal(size=nobs)
    table = pd.DataFrame(shared[:, None] + rng.normal(size=(nobs, 5)), columns=list("abcde"))
    table["b"] = table["b"].round()
    table["label"] = np.array(list("xyz"))[np.digitize(shared, [-1, 0.5])]
    table["flag"] = table["e"] > 0
    variables = [["a"], ["b"], ["c", "d", "label"], ["flag"], ["e"]][:count]
    frame = hsic_joint_test(table, variables, n_resamples=19, rng=0).summary_frame()
    assert frame["weight"].sum() == pytest.approx(1)
    for row in frame[frame["bandwidth_x"] != "spread"].itertuples():
        matrices = [gram(table[columns], row.bandwidth_x) for columns in variables]
        if row.pattern.startswith("all orders"):
            expected = plain_dhsic(matrices)
        else:
            subsets = itertools.combinations(map(standardised, matrices), int(row.pattern.split()[0]))
            expected = np.mean([np.prod(subset, axis=0).mean() for subset in subsets])
        assert row.statistic == pytest.approx(expected, rel=2e-3, abs=2e-6), row.pattern


def test_the_members_for_extremes_have_their_formula(rng):
    table = pd.DataFrame(np.exp(rng.normal(size=(70, 1))) * rng.normal(size=(70, 3)), columns=list("abc"))
    table["b"] = table["b"].round()
    table["label"] = np.where(table["a"].abs() > 1, "far", "near")
    scores = stats.norm.ppf(table[list("abc")].rank() / 71)

    def linear_kernels(values):
        z = stats.zscore(values)
        return [standardised(z[:, own] @ z[:, own].T) for own in ([0], [1, 2])]

    spreads = linear_kernels(scores**2)
    levels = linear_kernels(scores)
    levels.append(standardised(gram(table[["label"]], 1)))
    mixed = [np.mean(a * b) for i, a in enumerate(spreads) for j, b in enumerate(levels) if i != j]
    frame = hsic_joint_test(table, ["a", ["b", "c"], "label"], n_resamples=19, rng=0).summary_frame()
    found = frame.loc[frame["bandwidth_x"] == "spread", "statistic"]
    assert found.tolist() == pytest.approx([np.mean(spreads[0] * spreads[1]), np.mean(mixed)])


def test_a_common_scale_is_found_and_named(rng):
    table = np.exp(0.5 * rng.normal(size=(200, 1))) * rng.normal(size=(200, 4))
    facts = dict(hsic_joint_test(table, rng=0).summary().tables[0].data)
    assert facts["Clearest scale"] == "extremes that come together"
    assert "spread" not in set(hsic_joint_test(table > 0, rng=0).summary_frame()["bandwidth_x"])


@pytest.mark.slow
def test_with_bandwidths_the_statistic_is_hyppos(signs):
    hyppo = uncompiled("hyppo.d_variate")
    expected = hyppo.dHsic("rbf", gamma=1 / (2 * 0.8**2)).statistic(*signs.to_numpy().T[:, :, None])
    result = hsic_joint_test(signs, bandwidths=[0.8] * 4, n_resamples=99, rng=0)
    assert (result.statistic, result.pvalue) == (pytest.approx(expected), 0.01)
    assert 0 < result.effect_size < 1


def test_it_finds_what_no_pair_shows_and_names_the_order(signs):
    assert not hsic_pairwise(signs, rng=0)["reject"].any()
    result = hsic_joint_test(signs, rng=0)
    assert (result.pvalue, result.variable_names) == (0.001, ("a", "b", "c", "other"))
    assert result.report().startswith("There was evidence of dependence among a, b, c and other")
    assert result.report().endswith("strongest at order 3, with 3 variables at a time.")
    facts = dict(result.summary().tables[0].data)
    assert facts["Null hypothesis"] == "a, b, c and other are mutually independent"
    assert "proves no interaction of 3 variables" in result.summary().as_text()
    assert json.loads(json.dumps(result.to_dict()))["variable_names"] == ["a", "b", "c", "other"]
    bars = result.plot().axes[1]
    widths = [bar.get_width() for bar in sorted(bars.patches, key=lambda bar: bar.get_y())]
    assert bars.get_yticklabels()[int(np.argmax(widths))].get_text() == "3 at a time"


def test_a_variables_columns_move_together(signs):
    signs["twin"] = signs["a"] + 0.01 * signs["b"]
    result = hsic_joint_test(signs, [["a", "twin"], "b", "other"], rng=0)
    assert (result.reject, result.variable_names) == (False, (("a", "twin"), "b", "other"))
    assert "order 2" in hsic_joint_test(signs, ["a", "twin", "other"], rng=0).report()


def test_strata_are_allowed_for_and_left_out_of_the_variables(rng):
    site = rng.integers(3, size=150)
    table = pd.DataFrame(2 * site[:, None] + rng.normal(size=(150, 3))).assign(site=site)
    assert hsic_joint_test(table, [0, 1, 2], rng=0).reject
    result = hsic_joint_test(table, strata="site", rng=0)
    assert (result.reject, result.variable_names) == (False, (0, 1, 2))
    assert abs(result.effect_size) < 0.03
    assert abs(hsic_joint_test(table, strata="site", bandwidths=[2] * 3, rng=0).effect_size) < 0.03


def test_few_rows_use_every_arrangement(rng):
    table = rng.normal(size=(4, 3))
    statistics = []
    for p, q in itertools.product(itertools.permutations(range(4)), repeat=2):
        columns = (table[:, 0], table[list(p), 1], table[list(q), 2])
        statistics.append(plain_dhsic([np.exp(-0.5 * np.subtract.outer(v, v) ** 2) for v in columns]))
    result = hsic_joint_test(table, bandwidths=[1, 1, 1])
    assert result.pvalue == pytest.approx(np.mean(np.array(statistics) >= statistics[0] - 1e-12))


@pytest.mark.filterwarnings("ignore::hsictest.UnreachableAlphaWarning")
def test_ties_keep_the_level():
    tables = np.random.default_rng(1).random((120, 12, 3)) < 0.4
    varying = [table for table in tables if np.ptp(1 * table, axis=0).all()]
    rejections = sum(hsic_joint_test(table, n_resamples=39, alpha=0.2, rng=0).reject for table in varying)
    assert rejections <= stats.binom.ppf(1 - 1e-4, len(varying), 0.2)


def test_threads_executors_and_the_order_of_the_rows_change_nothing(signs):
    table = signs[["a", "b", "other"]]
    expected = hsic_joint_test(table, rng=0, n_jobs=1)
    with ThreadPoolExecutor(2) as executor:
        assert tuple(hsic_joint_test(table, rng=0, executor=executor)) == tuple(expected)
    assert tuple(hsic_joint_test(table[::-1], rng=0, n_jobs=3)) == tuple(expected)


def test_constant_variables_and_missing_values(signs):
    signs.loc[:4, "b"] = np.nan
    with pytest.warns(hsictest.ConstantInputWarning, match="'k'.*left out"):
        result = hsic_joint_test(signs.assign(k=1), ["k", "a", "b", "c"], rng=0)
    assert (result.pvalue, result.nobs, result.nobs_dropped) == (0.001, 115, 5)
    with pytest.warns(hsictest.ConstantInputWarning, match="p-value 1"):
        result = hsic_joint_test(signs.assign(k=1), ["k", "a"])
    assert result.report().endswith("as fewer than two variables vary.")


def test_series_get_the_serial_warning(rng):
    table = pd.DataFrame(rng.normal(size=(200, 2)).cumsum(axis=0)).assign(noise=rng.normal(size=200))
    with pytest.warns(hsictest.SerialDependenceWarning):
        hsic_joint_test(table, ["noise", 0, 1], rng=0)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"variables": ["a"]}, ValueError, "at least two variables"),
        ({"variables": ["a", []]}, ValueError, "each with a column"),
        ({"variables": "a"}, TypeError, "must be a list"),
        ({"variables": ["a", ["b", "a"]]}, ValueError, "'a' is in 2 variables"),
        ({"variables": ["a", "bb"]}, KeyError, "Did you mean 'b'"),
        ({"bandwidths": [1, 1]}, ValueError, "a list of 4 numbers"),
        ({"data": np.arange(30_003.0).reshape(-1, 3)}, ValueError, "takes 10,000 rows"),
        ({"data": np.arange(30_000.0).reshape(-1, 3), "bandwidths": [1] * 3}, ValueError, "limited to 6,688"),
    ],
)
def test_wrong_calls_get_a_clear_error(signs, options, error, message):
    with pytest.raises(error, match=message):
        hsic_joint_test(**{"data": signs} | options)
