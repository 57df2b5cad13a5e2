import numpy as np
import pandas as pd
import pytest
from rpy2 import robjects

from hsictest import hsic, hsic_indep_test, hsic_screen
from hsictest.bridge import to_r

VALUES = pd.Series([3, 1, None, 4, 1, 5, 2, 2, 5, 3, 4, 4], dtype="Int64")
Y = np.arange(12.0) ** 2
IN_R = "c(3L, 1L, NA, 4L, 1L, 5L, 2L, 2L, 5L, 3L, 4L, 4L)"
LETTERS = VALUES.map(dict(enumerate(["", "a", "NA", "c", "d", "e"])), na_action="ignore")


@pytest.mark.parametrize(
    ("in_r", "in_python"),
    [
        ("v", VALUES),
        ("v / 2", VALUES / 2),
        ("v > 2", VALUES > 2),
        ('c("a", "NA", "c", "d", "e")[v]', LETTERS),
        ('factor(c("a", "NA", "c", "d", "e")[v])', LETTERS),
        ("`is.na<-`(addNA(factor(v)), 3)", VALUES.astype("category")),
        ("ordered(v)", VALUES - 1),
        ('as.Date("2024-01-01") + v', VALUES * 86_400),
        ('as.POSIXct("2024-01-01", tz = "Asia/Tokyo") + v', VALUES),
        ('as.difftime(v, units = "mins")', VALUES * 60),
    ],
)
def test_r_vectors_and_data_frames_give_the_same_result_as_pandas(in_r, in_python):
    expected = hsic_indep_test(in_python, Y, rng=0)
    frame = robjects.r(f"local({{v <- {IN_R}; data.frame(x = {in_r}, y = (0:11)^2)}})")
    for result in (
        hsic_indep_test(frame, "x", "y", rng=0),
        hsic_indep_test(frame.rx2("x"), frame.rx2("y"), rng=0),
    ):
        assert (result.pvalue, result.nobs_dropped) == (expected.pvalue, 1)
        assert result.statistic == pytest.approx(expected.statistic)
    assert hsic(frame, "x", "y", bandwidth=(90.0, 30.0)) == pytest.approx(
        hsic(in_python, Y, bandwidth=(90.0, 30.0))
    )


@pytest.mark.parametrize(
    ("in_r", "in_python"),
    [
        ("addNA(factor(v))", VALUES.fillna(6).astype("category")),
        ('addNA(c("NA", "<NA>", "c", "d", "e")[v])', VALUES.fillna(6).astype("category")),
        ("addNA(ordered(v))", VALUES.fillna(6)),
    ],
)
def test_na_is_a_level_after_addna(in_r, in_python):
    labels = robjects.r(f"local({{v <- {IN_R}; {in_r}}})")
    assert hsic(labels, Y) == pytest.approx(hsic(in_python, Y))


@pytest.mark.parametrize("shift", [0, -3, 2**60])
def test_integer64_is_read_exactly(shift):
    whole = (VALUES + shift).to_numpy(dtype="<i8", na_value=-(2**63))
    as_integer64 = robjects.r(
        'function(bytes) structure(readBin(bytes, "double", 12, endian = "little"), class = "integer64")'
    )
    found = hsic_indep_test(as_integer64(robjects.vectors.ByteVector(whole.tobytes())), Y, rng=0)
    assert (*found, found.nobs_dropped) == (*hsic_indep_test(VALUES, Y, rng=0), 1)


@pytest.mark.parametrize(
    ("in_r", "cause"),
    [
        ("dist(1:12)", "distances"),
        ("survival::Surv(1:12, rep(0:1, 6))", "censor"),
        ("xtabs(~ carb + gear, mtcars)", "table of counts"),
        ("ftable(Titanic)", "table of counts"),
        ("array(1:48, c(12, 2, 2))", "more than two dimensions"),
    ],
)
def test_objects_without_one_value_a_row_are_refused(in_r, cause):
    for code in (in_r, f"list(a = {in_r})"):
        with pytest.raises(TypeError, match=cause):
            hsic(robjects.r(code), robjects.r(code))


def test_a_column_that_is_a_matrix_is_not_flattened():
    frame = robjects.r("data.frame(a = I(matrix(1:24, 12)), b = I(matrix(24:1, 12)), c = I(scale(1:12)))")
    with pytest.raises(TypeError, match="several columns"):
        hsic(frame, "a", "b")
    assert hsic(frame.rx2("c"), Y) == pytest.approx(hsic(np.arange(12), Y))


def test_a_screen_notes_a_censored_column():
    frame = robjects.r("transform(cars, time = survival::Surv(dist, speed > 9))")
    notes = hsic_screen(frame, "speed", rng=0).set_index("x")["note"]
    assert "censor" in notes["time"]


def test_a_grouped_tibble_is_pooled_with_a_warning():
    expected = hsic(robjects.r("iris"), "Sepal.Width", "Petal.Width")
    with pytest.warns(UserWarning, match=r"strata=\['Species'\]"):
        assert hsic(robjects.r("dplyr::group_by(iris, Species)"), "Sepal.Width", "Petal.Width") == expected
    assert hsic(robjects.r("dplyr::rowwise(iris)"), "Sepal.Width", "Petal.Width") == expected


def test_a_screen_of_an_r_data_frame():
    found = hsic_screen(robjects.r("iris"), "Species", rng=0)
    assert (len(found), found["reject"].all()) == (4, True)


def test_to_r_is_an_htest():
    result = hsic_indep_test(robjects.r("airquality"), "Solar.R", "Ozone", rng=0)
    converted = to_r(result)
    assert list(converted.rclass) == ["hsictest", "htest"]
    assert converted.rx2("p.value")[0] == result.pvalue
    printed = robjects.r("function(x) capture.output(stats:::print.htest(x))")(converted)
    assert "data:  Solar.R and Ozone" in list(printed)


def test_distance_kernel_equals_energys_dcov_u():
    x, y = robjects.r("as.matrix(mtcars[c('wt', 'hp')])"), robjects.r("mtcars$mpg")
    expected = robjects.r("energy::dcovU")(x, y)[0]
    assert hsic(x, y, kernel="distance", standardize=False) == pytest.approx(expected, rel=1e-10)
