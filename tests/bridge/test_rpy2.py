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
        ("addNA(factor(v))", VALUES.astype("category")),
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
