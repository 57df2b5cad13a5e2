"""R's times, row names and classes, as the rpy2 reader sees them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from rpy2 import robjects

from hsictest import SuspectInputWarning, hsic, hsic_indep_test, hsic_series_test
from hsictest._tables.r.columns import instants
from hsictest._tables.r.rpy2_objects import from_r

robjects.r(
    """
    set.seed(1)
    noise <- rnorm(99)
    a <- noise[4:99]
    b <- noise[1:96] + rnorm(96, sd = 0.5)
    months <- seq(as.Date("2000-01-01"), by = "month", length.out = 96)
    codes <- rep(c(1, 2, 3, 99), 24)
    """
)
A, B, CODES = (np.array(robjects.r(name)) for name in ("a", "b", "codes"))
KNOWN = np.where(CODES == 99, np.nan, CODES)
MONTHS = pd.date_range("2000-01-01", periods=96, freq="MS")


def series_test(*sides):
    result = hsic_series_test(*sides, lags=3, n_resamples=99, rng=1)
    return result.lag, result.pvalue, result.effect_size


@pytest.mark.parametrize(
    "series",
    [
        "ts({}, start = 2000, frequency = 12)",
        "ts({}, frequency = 12)",
        "zoo::zoo({}, months)",
        "zoo::zoo({}, zoo::as.yearmon(months))",
        "zoo::zooreg({}, start = 2000, frequency = 12)",
        "xts::xts({}, months)",
        'xts::xts({}, as.POSIXct(format(months), "Asia/Tokyo"))',
    ],
)
def test_a_series_keeps_its_calendar(series):
    expected = series_test(pd.Series(A, MONTHS), pd.Series(B, MONTHS))
    assert series_test(robjects.r(series.format("a")), robjects.r(series.format("b"))) == expected
    assert series_test(robjects.r(series.format("cbind(a, b)")), "a", "b") == expected


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("ts(a)", "stats::lag(ts(b), -3)"),
        ("zoo::zoo(a, months)[-1]", "zoo::zoo(b, months)[-96]"),
        ("swiss[1]", "swiss[47:1, ][2]"),
        ("as.matrix(swiss)", "rev(rowSums(swiss))"),
        ("residuals(lm(dist ~ speed, cars))", "cars[50:1, ]"),
    ],
)
def test_rows_are_not_paired_against_their_labels(x, y):
    with pytest.raises(ValueError, match="different indexes"):
        hsic(robjects.r(x), robjects.r(y))


def test_rows_whose_labels_agree_or_are_absent_are_paired():
    residuals, speed = robjects.r("residuals(lm(dist ~ speed, cars))"), np.array(robjects.r("cars$speed"))
    expected = hsic(np.array(residuals), speed)
    for other in (speed, pd.Series(speed), robjects.r("cars[1]"), robjects.r("cars[1:50, ][1]")):
        assert hsic(residuals, other) == expected


@pytest.mark.parametrize("declared", ["na_values = 99", "na_range = c(90, Inf)"])
def test_the_codes_that_spss_declares_missing_are_missing(declared):
    coded = robjects.r(f"haven::labelled_spss(codes, c(Refused = 99), {declared})")
    assert (*hsic_indep_test(coded, A, rng=1),) == (*hsic_indep_test(KNOWN, A, rng=1),)


def test_codes_are_labels_if_all_have_one_and_suspect_if_some_do():
    coded = robjects.r("haven::labelled(codes, c(N = 1, E = 2, S = 3, W = 99))")
    assert hsic(coded, A) == pytest.approx(hsic(pd.Categorical(CODES), A))
    with pytest.warns(SuspectInputWarning, match="Only some values"):
        assert hsic(robjects.r("haven::labelled(codes, c(Refused = 99))"), A) == hsic(CODES, A)
    hsic(robjects.r("haven::labelled(pmin(codes, 4), c(Never = 1, Always = 5))"), A)


def test_an_unknown_class_has_its_is_na_honoured_and_one_warning():
    robjects.r('registerS3method("is.na", "coded", function(x) unclass(x) == 99)')
    vector, matrix = (robjects.r(f'structure({each}, class = "coded")') for each in ("codes", "cbind(codes)"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        result = hsic_indep_test(vector, matrix, n_resamples=39)
    assert len([each for each in caught if "'coded'" in str(each.message)]) == 1
    assert result.nobs == 72
    assert hsic(robjects.r("as.numeric")(vector), A) == hsic(CODES, A)


@pytest.mark.parametrize(
    "in_r", ["I(codes)", "units::set_units(codes, 'kg')", "hms::hms(codes)", "lubridate::dseconds(codes)"]
)
def test_known_classes_are_read_quietly(in_r):
    assert hsic(robjects.r(in_r), A) == pytest.approx(hsic(CODES, A))


def test_a_time_keeps_its_zone_if_python_knows_it():
    assert str(from_r(robjects.r('.POSIXct(0:3, "Europe/Paris")')).tz) == "Europe/Paris"
    seconds = np.array([0.0, np.nan])
    assert instants(seconds, "Asia/Tokyo")[0].hour == 9
    for unknown in ("Nowhere/Else", "UTC+3", "../x", "Europe", None):
        assert instants(seconds, unknown).dtype == np.dtype("M8[us]")


def test_the_series_test_aligns_by_time():
    expected = series_test(pd.Series(A, MONTHS)[:90], pd.Series(B, MONTHS)[5:])
    assert expected[0] == 3
    early, late = robjects.r("zoo::zoo(a, months)[1:90]"), robjects.r("zoo::zoo(b, months)[6:96]")
    assert series_test(early, late) == expected
