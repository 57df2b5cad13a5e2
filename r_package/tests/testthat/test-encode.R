codes <- c(3L, 1L, NA, 4L, 1L, 5L, 2L, 2L, 5L, 3L, 4L, 4L)
response <- (1:12)^2

test_that("every numeric type arrives intact, with its NAs", {
  expected <- hsic(codes[-3], response[-3], bandwidth = c(2, 30))
  day <- as.Date("2024-01-01")
  for (case in list(
    list(codes, 2), list(codes / 8, 2 / 8), list(codes + 2^40, 2), list(ordered(codes), 2),
    list(day + codes, 2 * 86400), list(as.POSIXct(day) + codes, 2), list(as.POSIXlt(day + codes), 2 * 86400),
    list(as.difftime(codes, units = "mins"), 120)
  )) {
    result <- hsic_single_test(case[[1]], response, bandwidth = c(case[[2]], 30))
    expect_equal(unname(result$statistic), expected)
    expect_identical(result$nobs_dropped, 1L)
  }
})

test_that("labels arrive intact, and the text NA is not a missing value", {
  expected <- hsic(factor(codes[-3]), response[-3])
  text <- c("NA", "gr\u00f6\u00dfe", "c d", 'e"', "f")[codes]
  for (labels in list(text, iconv(text, "UTF-8", "latin1"), factor(text))) {
    expect_equal(hsic(labels, response), expected)
  }
  expect_equal(hsic(codes > 2, response), hsic(ifelse(codes[-3] > 2, "a", "b"), response[-3]))
})

test_that("after addNA, NA is a level like any other", {
  named <- replace(codes, 3, 6L)
  for (action in list(NULL, na.omit, na.fail)) {
    result <- hsic_single_test(addNA(codes), response, na.action = action)
    expect_equal(unname(result$statistic), hsic(factor(named), response))
    expect_identical(result$nobs, 12L)
  }
  expect_equal(hsic(addNA(ordered(codes)), response), hsic(named, response))
  lookalikes <- addNA(c("NA", "<NA>", "c", "d", "e")[codes])
  expect_equal(hsic(lookalikes, response), hsic(factor(named), response))
  in_strata <- hsic_indep_test(airquality$Wind, airquality$Temp, strata = addNA(airquality$Ozone > 30))
  expect_identical(in_strata$nobs, 153L)
  expect_identical(hsic_screen(data.frame(f = addNA(codes), response), "response")$nobs, 12L)
})

test_that("a value that is missing beside an NA level is still dropped", {
  labels <- addNA(codes)
  is.na(labels) <- 1
  expect_identical(hsic_indep_test(labels, response)$nobs_dropped, 1L)
})

test_that("n_jobs counts back from all cores", {
  expected <- hsic_indep_test(cars, 1, 2, rng = 1)
  expect_identical(hsic_indep_test(cars, 1, 2, rng = 1, n_jobs = -1), expected)
  expect_identical(hsic_indep_test(cars, 1, 2, rng = 1, n_jobs = -2), expected)
  draw <- function(nobs) list(rnorm(nobs), rnorm(nobs))
  for (run in list(
    function(...) hsic_pairwise(trees, ...),
    function(...) hsic_residual_test(lm(dist ~ speed, cars), n_resamples = 99, ...),
    function(...) hsic_power(draw, 20, n_simulations = 3, ...),
    function(...) calibrate_null(draw, 20, n_resamples = 300, n_correction = 200, ...)
  )) {
    expect_identical(run(rng = 1, n_jobs = -1), run(rng = 1, n_jobs = 1))
  }
  expect_error(hsic_indep_test(cars, 1, 2, n_jobs = -1.5), "whole number", class = "hsictest_value_error")
})

test_that("names with spaces, accents or code stay as they are", {
  labels <- c("gr\u00f6\u00dfe in cm", 'stop("x")')
  frame <- stats::setNames(data.frame(codes, response), labels)
  result <- hsic_indep_test(frame, labels[1], labels[2])
  expect_identical(c(result$x_names, result$y_names), labels)
  expect_identical(hsic_indep_test(`stop("x")` ~ `a b`, cbind(frame, `a b` = codes))$x_names, "a b")
})

test_that("options take R's forms", {
  by_list <- hsic_aggregated_test(
    cars, 1, 2, bandwidths = list(c(1, 9), list(2, "spread")), weights = c(3, 1)
  )
  expect_identical(by_list$pairs$weight, c(0.75, 0.25))
  expect_identical(
    hsic_aggregated_test(cars, 1, 2, bandwidths = cbind(1:3, 9))$pairs$bandwidth_x, c("1", "2", "3")
  )
  expect_identical(nrow(hsic_aggregated_test(cars, 1, 2, bandwidths = bandwidths_grid(2))$pairs), 4L)
  mixed <- hsic_single_test(iris, c("Species", "Petal.Width"), "Sepal.Width", n_resamples = 99, rng = 2^40)
  expect_equal(
    hsic(iris, c("Species", "Petal.Width"), "Sepal.Width", bandwidth = mixed$bandwidth),
    unname(mixed$statistic)
  )
  expect_identical(mixed$seed, 2^40)
  expect_identical(bandwidths_optimal(256, 1, 1, 1.5), list(x = 0.25, y = 0.25))
})

test_that("set.seed repeats a call, and so does the result's seed", {
  set.seed(1)
  first <- hsic_indep_test(quakes[1:60, ], "lat", "mag")
  second <- hsic_indep_test(quakes[1:60, ], "lat", "mag")
  set.seed(1)
  expect_identical(hsic_indep_test(quakes[1:60, ], "lat", "mag"), first)
  expect_false(identical(second$null_distribution, first$null_distribution))
  expect_identical(hsic_indep_test(quakes[1:60, ], "lat", "mag", rng = second$seed), second)
})
