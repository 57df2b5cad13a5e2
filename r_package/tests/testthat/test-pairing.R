# Inputs that carry times. Those that carry names are in test-row_labels.R.

set.seed(1)
days <- as.Date("2020-01-01") + 0:109
noise <- rnorm(113)
z <- zoo::zoo(noise[4:113], days)
w <- zoo::zoo(noise[1:110] + rnorm(110, sd = 0.5), days)
tx <- ts(as.vector(z), start = 2000, frequency = 12)
ty <- ts(as.vector(w), start = 2000, frequency = 12)
series <- function(...) hsic_series_test(..., lags = -5:5, n_resamples = 199, rng = 1)
same <- function(found, expected) expect_identical(found[c("lag", "p.value")], expected[c("lag", "p.value")])

test_that("the series test aligns series that cover different times, as merge() does", {
  expected <- series(merge(z = z[1:100], w = w[6:105]), "z", "w")
  expect_output(print(expected), "z leads w by 3 days")
  same(series(z[1:100], w[6:105]), expected)
  same(series(w[6:105] ~ z[1:100]), expected)
  same(series(list(z = z[1:100], w = w[6:105]), "z", "w"), expected)
  same(series(xts::as.xts(z[1:100]), xts::as.xts(w[6:105])), expected)
  same(series(xts::as.xts(z[1:100]), w[6:105]), expected)
  at_midnight <- zoo::zoo(as.vector(w), as.POSIXct(format(days), "Asia/Tokyo"))
  same(series(z[1:100], at_midnight[6:105]), expected)
})

test_that("so it does ts objects, of any frequency, and zoo beside ts", {
  for (frequency in c(12, 7, 1)) {
    a <- ts(z[1:100], start = c(2000, 1), frequency = frequency)
    b <- ts(w[6:110], start = c(2000, 6), frequency = frequency)
    expected <- series(ts.union(a, b), "a", "b")
    expect_identical(expected$lag, 3L)
    same(series(a, b), expected)
    same(series(zoo::as.zoo(a), b), expected)
  }
  expect_identical(series(ty ~ stats::lag(tx, -3))$lag, 0L)
})

test_that("the gaps in a zoo series do not shift the lags", {
  kept <- seq_along(days) %% 4 != 0
  expected <- series(as.vector(z)[kept], as.vector(w)[kept], time = days[kept])
  expect_identical(expected$lag, 3L)
  same(series(z[kept], w[kept]), expected)
  same(series(z, w, subset = kept), expected)
  expect_identical(series(z[kept], w)$lag, 3L)
})

test_that("series that cannot be aligned are refused, with advice that works", {
  quarterly <- aggregate(ty, 4, mean)
  expect_advice(
    hsic_series_test(tx, quarterly), "one frequency with aggregate()",
    suppressWarnings(hsic_series_test(aggregate(tx, 4, mean), quarterly, period = 1))
  )
  a <- z[1:100]
  b <- w[6:105]
  expect_advice(
    series(a, b, subset = 1:90), "not every input can be aligned",
    series(merge(zoo::as.zoo(a), zoo::as.zoo(b)), 1, 2, subset = 1:90)
  )
  expect_advice(series(a, b, time = days[1:100]), "not every input can be aligned")
  ends <- zoo::zoo(as.vector(w)[-1], seq(as.Date("2000-03-01"), by = "month", length.out = 109) - 1)
  expect_advice(series(tx, ends), "no time in common", series(tx, aggregate(ends, zoo::as.yearmon)))
})

test_that("every other function refuses different times, in every role", {
  late <- stats::lag(tx, -3)
  both <- cbind(tx, ty)
  for (wrong in alist(
    hsic_indep_test(ty ~ stats::lag(tx, -3)), hsic(late, ty), hsic_single_test(late, ty),
    hsic_theoretical_test(late, ty), hsic_conditional_test(ty ~ late | tx),
    hsic_conditional_test(tx, ty, given = late), hsic_indep_test(tx, ty, strata = late > 0),
    hsic_indep_test(tx, ty, clusters = round(late)), hsic_indep_test(tx, ty, subset = late > 0),
    hsic_indep_test(ty ~ late, both), hsic_indep_test(list(late, tx), ty), hsic_screen(both, late),
    hsic_screen(both, window(late, 2001)), hsic_screen(ty ~ late + tx, both), hsic_scores(both, late),
    hsic_pairwise(list(a = late, b = ty)), hsic_joint_test(~ tx + ty + late),
    hsic_pairwise(both, subset = late > 0),
    hsic_sensitivity(both, "ty", target = late > 0), hsic_indep_test(data.frame(late, ty), 1, 2),
    hsic_power(function(nobs) list(late, ty), 110, n_simulations = 1)
  )) {
    expect_advice(eval(wrong), "ts.union(a, b)")
  }
  expect_identical(hsic_indep_test(ts.union(late, ty), 1, 2, n_resamples = 199)$p.value, 0.005)
  a <- xts::as.xts(z[1:100])
  b <- xts::as.xts(w[4:103])
  expect_advice(
    hsic(a, b), "merge(zoo::as.zoo(a), zoo::as.zoo(b))", hsic(merge(zoo::as.zoo(a), zoo::as.zoo(b)), 1, 2)
  )
})

test_that("a lag that would move no value is refused", {
  plain <- data.frame(x = as.vector(z), y = as.vector(w))
  for (wrong in alist(
    hsic(y ~ stats::lag(x, -3), plain), hsic(ty ~ stats::lag(tx, -3), cbind(tx, ty)),
    hsic(stats::lag(tx, -3), plain$y), hsic(cbind(y, stats::lag(y, -1)) ~ x, plain)
  )) {
    expect_advice(eval(wrong), "c(NA, head(x, -1))")
  }
  expect_identical(hsic(y ~ c(NA, head(x, -1)), plain), hsic(y ~ dplyr::lag(x), plain))
  expect_silent(hsic(ty ~ dplyr::lag(tx), cbind(tx, ty)))
})

test_that("a series is paired by position with values that have no times of their own", {
  expected <- hsic(as.vector(z), as.vector(w))
  expect_identical(expect_silent(hsic(z, as.vector(w))), expected)
  expect_identical(expect_silent(hsic(ts(as.vector(z)), w)), expected)
  expect_identical(expect_silent(hsic(tx, zoo::zoo(as.vector(w)))), expected)
  expect_identical(expect_silent(hsic(tx, xts::as.xts(ty))), expected)
})

test_that("months that are dated by their first and their last day are paired, with a warning", {
  ends <- zoo::zoo(as.vector(w), seq(as.Date("2000-02-01"), by = "month", length.out = 110) - 1)
  expect_warning(found <- series(tx, ends), "as.vector()", fixed = TRUE)
  same(found, expect_silent(series(tx, as.vector(ends))))
  expect_advice(hsic(tx, stats::lag(ends, -2, na.pad = FALSE)), "different times")
})

test_that("a series that is taken from the data is not screened against itself", {
  both <- cbind(tx, ty)
  expect_identical(hsic_screen(both, both[, "ty"], n_resamples = 39)$x, "tx")
  expect_identical(hsic_screen(mtcars[1:2], mtcars["mpg"], n_resamples = 39)$x, "cyl")
})
