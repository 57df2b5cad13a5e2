"""The conditional test as users call and read it."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import threadpoolctl

import hsictest
from hsictest import hsic_conditional_test, hsic_indep_test, hsic_screen


@pytest.fixture
def people():
    """Age raises dose and risk; at any one age, dose lowers risk. Nothing but age links shoe to either."""
    rng = np.random.default_rng(0)
    age, a, b, c = rng.normal(size=(4, 400))
    columns = {"age": age, "dose": 2 * age + a, "risk": 3 * age - 0.5 * a + b, "shoe": age + age**2 + c}
    return pd.DataFrame(columns | {"site": rng.choice(list("abc"), 400), "ward": rng.integers(4, size=400)})


def facts(result):
    return dict(result.summary().tables[0].data)


def test_the_report_states_the_conditional_hypothesis_and_the_approximate_level(people):
    result = hsic_conditional_test(people, "dose", "risk", given=["age", "site"], rng=0)
    assert facts(result)["Null hypothesis"] == "dose and risk are independent given (age, site)"
    assert facts(result)["Decision"] == "reject conditional independence at alpha = 0.05"
    assert "The level of this test is approximate" in result.summary().as_text()
    assert "The effect size is of what remains after the covariates." in result.summary().as_text()
    figure = result.plot()
    for words in (result.report(), repr(result), figure.get_suptitle()):
        assert "between dose and risk given (age, site)" in words
        assert "approximate level" in words
    assert figure.axes[2].get_xlabel() == "dose, adjusted (by rank)"
    assert json.loads(json.dumps(result.to_dict()))["pvalue"] == result.pvalue
    assert pickle.loads(pickle.dumps(result)).report() == result.report()


def test_the_words_follow_the_conditional_link_where_the_marginal_one_is_opposite(people):
    assert "risk rises with dose" in hsic_indep_test(people, "dose", "risk", rng=0).report()
    result = hsic_conditional_test(people, "dose", "risk", given="age", rng=0)
    assert facts(result)["Dependence seen"] == "a monotone trend: risk falls with dose, given age"


def test_so_do_the_words_for_labels(rng):
    age = rng.normal(size=3000)
    treated = age + rng.normal(size=3000) > 0
    table = {"age": age, "treated": treated, "died": 2 * age - treated + rng.normal(size=3000) > 0}
    marginal = hsic_indep_test(table, "treated", "died", rng=0)
    assert "more often True where treated is True" in marginal.report()
    result = hsic_conditional_test(table, "treated", "died", given="age", rng=0)
    assert "died is more often True where treated is False" in result.report()


def test_a_link_that_changes_sign_is_found_and_named(rng):
    age, other, x, noise = rng.normal(size=(4, 500))
    table = {"age": age, "other": other, "x": x, "y": 0.5 * x * age + noise}
    result = hsic_conditional_test(table, "x", "y", given=["other", "age"], rng=0)
    assert result.report().endswith("the data suggest a link that changes with age.")


def test_with_several_columns_the_pair_that_carries_it_is_named(people):
    result = hsic_conditional_test(people, ["shoe", "dose", "site"], "risk", given="age", rng=0)
    frame = result.column_frame()
    assert frame.loc[frame["reject"], ["x", "pattern"]].values.tolist() == [
        ["dose", "a monotone trend: risk falls with dose"]
    ]


def test_names_values_and_dates_give_the_same(people):
    days = (people["age"] * 999).round()
    by_name = hsic_conditional_test(people.assign(age=days), "shoe", "risk", given="age", rng=1)
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D")
    for given in (days.to_numpy(), days.to_frame(), dates):
        found = hsic_conditional_test(people["shoe"], people["risk"], given=given, rng=1)
        assert (found.pvalue, found.statistic) == (by_name.pvalue, pytest.approx(by_name.statistic, rel=1e-3))
    assert not by_name.reject


def test_threads_and_executors_change_nothing_and_blas_is_left_as_it_was(people):
    def call(**options):
        return hsic_conditional_test(people, ["shoe", "site"], "risk", given="age", rng=1, **options)

    call()
    with threadpoolctl.threadpool_limits(2, "blas"), ThreadPoolExecutor(2) as executor:
        before = threadpoolctl.threadpool_info()
        results = [call(n_jobs=1), call(executor=executor), *executor.map(lambda k: call(n_jobs=k), (2, 3))]
        assert threadpoolctl.threadpool_info() == before
    for result in results[1:]:
        assert tuple(result) == tuple(results[0])
        assert np.array_equal(result.null_distribution, results[0].null_distribution)


def test_a_missing_covariate_drops_its_row(people):
    gaps = people.assign(age=people["age"].mask(people.index < 7))
    result = hsic_conditional_test(gaps, "shoe", "risk", given="age", rng=0)
    assert (result.nobs, result.nobs_dropped) == (393, 7)
    assert tuple(result) == tuple(hsic_conditional_test(people[7:], "shoe", "risk", given="age", rng=0))
    with pytest.raises(ValueError, match="'age' has 7 missing"):
        hsic_conditional_test(gaps, "shoe", "risk", given="age", missing="raise")


@pytest.mark.parametrize("given", ["site", "flag", "grade", ["site", "flag"]], ids=str)
def test_labels_alone_give_the_exact_test_of_strata(people, given):
    people["flag"] = 1 * (people["ward"] > 1)
    people["grade"] = pd.Categorical(people["site"], list("cab"), ordered=True)
    people["y"] = np.random.default_rng(1).normal(size=400)
    result = hsic_conditional_test(people, "dose", "y", given=given, rng=0)
    assert tuple(result) == tuple(hsic_indep_test(people, "dose", "y", strata=given, rng=0))
    assert "given" in facts(result)["Null hypothesis"]
    assert "approximate" not in result.summary().as_text() + result.report()


def test_labels_that_leave_most_rows_alone_are_regressed_on(people, rng):
    labels = pd.DataFrame(rng.choice(list("abcdef"), (400, 5)))
    assert "approximate" in hsic_conditional_test(people["dose"], people["risk"], given=labels).report()


def test_strata_are_further_covariates_read_as_labels(people):
    people["ward name"] = people["ward"].map(dict(enumerate("wxyz")))
    result = hsic_conditional_test(people, "shoe", "risk", given="age", strata="ward", rng=0)
    same = hsic_conditional_test(people, "shoe", "risk", given=["age", "ward name"], rng=0)
    assert tuple(result) == tuple(same)
    assert facts(result)["Given"] == "(age, ward)"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"given": ["age", "dose"]}, ValueError, "'dose' is both tested and among the covariates"),
        ({"given": ["copy"]}, ValueError, "'risk' is both tested and among the covariates, as 'copy'"),
        ({"given": []}, ValueError, "given has no columns"),
        ({"given": None}, TypeError, "use hsic_indep_test"),
        ({"given": "agee"}, KeyError, "Did you mean 'age'"),
        ({"given": np.arange(5.0)}, ValueError, "has 400 rows but 'z' has 5"),
        ({"given": np.eye(400)[:, :398] + np.arange(400)[:, None]}, ValueError, "399 coeff"),
        ({"given": np.eye(400)[:, :301] + np.arange(400)[:, None]}, ValueError, "the limit is 300"),
    ],
)
def test_wrong_covariates_get_a_clear_error(people, options, error, message):
    with pytest.raises(error, match=message):
        hsic_conditional_test(people.assign(copy=people["risk"]), "dose", "risk", **options)


def test_too_many_pairs_of_columns_are_refused(rng):
    with pytest.raises(ValueError, match="441 pairs"):
        hsic_conditional_test(*rng.normal(size=(2, 50, 21)), given=rng.normal(size=50))


@pytest.mark.parametrize(
    "computed",
    [lambda t: t.age - 2 * t.shoe, lambda t: t.age * t.shoe, lambda t: t.age**2, lambda t: t.age > 0.3],
)
def test_a_side_that_the_covariates_determine_is_inconclusive(people, computed):
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="The covariates determine 'made'"):
        result = hsic_conditional_test(people.assign(made=computed), "made", "risk", given=["age", "shoe"])
    assert result.pvalue == 1
    assert result.report().endswith("as the covariates determine one side.")


def test_a_side_that_is_all_but_determined_or_partly_so_gets_a_warning(people):
    people["rounded"] = (people["age"] * 3).round(2)
    people["twice"] = 2 * people["age"]
    with pytest.warns(hsictest.InexactLevelWarning, match="all but determine 'rounded'"):
        hsic_conditional_test(people, "rounded", "risk", given="age", rng=0)
    with pytest.warns(hsictest.SuspectInputWarning, match="determine 'twice', so only the other columns"):
        result = hsic_conditional_test(people, ["twice", "dose"], "risk", given="age", rng=0)
    assert result.column_frame().set_index("x")["reject"].to_dict() == {"dose": True, "twice": False}


def test_too_many_covariates_for_the_rows_get_a_warning_whose_advice_works(rng):
    x, y, *z = rng.normal(size=(10, 400))
    with pytest.warns(hsictest.InexactLevelWarning, match=r"Use \d+ more rows, or fewer") as caught:
        hsic_conditional_test(x[:60], y[:60], given=np.transpose(z)[:60], rng=0)
    nobs = 60 + int(str(caught[0].message).split("Use ")[1].split()[0])
    assert hsic_conditional_test(x[:nobs], y[:nobs], given=np.transpose(z)[:nobs], rng=0).nobs == nobs


def test_series_get_the_serial_warning_but_a_table_sorted_by_its_covariate_does_not(people, rng):
    with pytest.warns(hsictest.SerialDependenceWarning):
        hsic_conditional_test(*rng.normal(size=(2, 400)).cumsum(axis=1), given=people["age"], rng=0)
    assert hsic_conditional_test(people.sort_values("age"), "dose", "risk", given="age", rng=0).reject


def test_a_number_as_strata_points_here(people):
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="400 of the 400 rows .* hsic_conditional_test"):
        hsic_indep_test(people, "dose", "risk", strata="age", rng=0)
    twice = people.assign(copy=people["dose"])
    with pytest.warns(hsictest.SuspectInputWarning, match="rows are alone .* hsic_conditional_test"):
        result = hsic_indep_test(twice, "dose", "copy", strata=(people["age"] * 400).round(), rng=0)
    assert repr(result).startswith("Evidence of dependence")


def test_a_screen_gives_each_column_its_conditional_test(people):
    people.loc[:9, "shoe"] = np.nan
    found = hsic_screen(people, "risk", given="age", n_resamples=999, rng=3).set_index("x")
    assert sorted(found.index) == ["dose", "shoe", "site", "ward"]
    for name, row in found.iterrows():
        alone = hsic_conditional_test(people, name, "risk", given="age", early_stop=True, rng=3)
        assert (row["pvalue"], row["effect_size"], row["nobs"]) == (
            alone.pvalue,
            alone.effect_size,
            alone.nobs,
        )
    assert found.loc[found["reject"], "pattern"].to_dict() == {
        "dose": "a monotone trend: risk falls with dose"
    }
    with ThreadPoolExecutor(2) as executor:
        shared = hsic_screen(people, "risk", given="age", n_resamples=999, rng=3, executor=executor)
    pd.testing.assert_frame_equal(shared.set_index("x"), found)


def test_a_screen_given_labels_is_one_within_strata(people):
    pd.testing.assert_frame_equal(
        hsic_screen(people, "risk", given="site", rng=0), hsic_screen(people, "risk", strata="site", rng=0)
    )


def test_a_screen_notes_a_covariate_among_its_columns_and_refuses_one_as_y(people):
    found = hsic_screen(people, "risk", ["age", "dose"], given="age", rng=0).set_index("x")
    assert "both tested and among the covariates" in found.loc["age", "note"]
    assert found["pattern"]["age"] == "not tested"
    with pytest.raises(ValueError, match="'risk' is both tested"):
        hsic_screen(people, "risk", given=["age", "risk"])
