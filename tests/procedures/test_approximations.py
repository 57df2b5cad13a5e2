import numpy as np
import pytest
from scipy import stats

from hsictest import InexactLevelWarning, hsic_single_test, simulate
from tests import oracle


@pytest.mark.parametrize("null", ["pearson3", "gamma"])
def test_is_close_to_the_permutation_pvalue_and_says_it_is_approximate(null):
    for seed in range(4):
        x, y = simulate.gaussian(0.15)(150, seed)
        result = hsic_single_test(x, y, null=null)
        exact = hsic_single_test(x, y, n_resamples=9999, rng=0)
        assert result.pvalue == pytest.approx(exact.pvalue, abs=0.01 + 0.15 * exact.pvalue)
        assert result.summary_frame()["critical_value"][0] == pytest.approx(
            exact.summary_frame()["critical_value"][0], rel=0.2
        )
    assert (result.n_resamples, result.statistic) == (0, exact.statistic)
    assert "approximation" in result.method
    assert "The p-value is approximate" in str(result.summary())


def test_gamma_is_the_two_moment_fit_to_the_v_statistic():
    x, y = simulate.gaussian(0.3)(50, 0)
    n = 50
    k = oracle.gaussian(x, 1.0)
    m = oracle.gaussian(y, 1.0)
    x_mean = (k.sum() - n) / (n * (n - 1))
    y_mean = (m.sum() - n) / (n * (n - 1))
    mean = (1 + x_mean * y_mean - x_mean - y_mean) / n
    variance = (
        2 * (n - 4) * (n - 5) / (n * (n - 1) * (n - 2) * (n - 3)) * oracle.biased(k, k) * oracle.biased(m, m)
    )
    expected = stats.gamma.sf(oracle.biased(k, m), mean**2 / variance, scale=variance / mean)
    assert hsic_single_test(x, y, bandwidth=1.0, null="gamma").pvalue == pytest.approx(expected)


@pytest.mark.parametrize("null", ["pearson3", "gamma"])
def test_never_zero_and_never_confident_on_rare_events(null):
    line = np.arange(5000.0)
    assert 0 < hsic_single_test(line, line, null=null).pvalue < 1e-100
    with pytest.warns(UserWarning, match="unreliable here"):
        assert hsic_single_test(line < 2, line > 4997, null=null).pvalue > 0.1


@pytest.mark.filterwarnings("ignore:One row sets the bandwidth")
def test_gamma_does_not_take_two_outliers_in_one_row_for_dependence(rng):
    x, y = rng.normal(size=(2, 30))
    x[0] = y[0] = 50
    exact = hsic_single_test(x, y, rng=0)
    with pytest.warns(InexactLevelWarning, match="they are outliers.*at least Pearson III's"):
        result = hsic_single_test(x, y, null="gamma")
    assert result.pvalue == pytest.approx(exact.pvalue, abs=0.1)
    assert not result.reject


def test_what_it_cannot_do_is_refused(rng):
    with pytest.raises(ValueError, match="With strata or clusters"):
        hsic_single_test(range(8), range(8), null="pearson3", strata=[0, 1] * 4)
    with pytest.raises(ValueError, match="at least 6 rows"):
        hsic_single_test(range(5), range(5), null="gamma")
    with pytest.raises(ValueError, match="limited to 5,000 distinct rows"):
        hsic_single_test(*rng.normal(size=(2, 5001, 2)), null="pearson3")
