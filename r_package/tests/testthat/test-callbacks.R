u_shape <- function(nobs) {
  x <- rnorm(nobs)
  list(x = x, y = x^2 + rnorm(nobs))
}

test_that("an R simulator calibrates a test, repeatably, and leaves R's random stream alone", {
  set.seed(1)
  observed <- u_shape(100)
  before <- .Random.seed
  calibration <- calibrate_null(u_shape, 100, n_resamples = 300, n_correction = 100, rng = 2)
  expect_identical(.Random.seed, before)
  result <- hsic_theoretical_test(observed$x, observed$y, null = calibration)
  expect_true(result$reject)
  direct <- hsic_theoretical_test(
    observed$x, observed$y, null = u_shape, n_resamples = 300, n_correction = 100, rng = 2
  )
  expect_identical(direct, result)
  path <- save_calibration(calibration, tempfile())
  expect_identical(hsic_theoretical_test(observed$x, observed$y, null = load_calibration(path)), result)
  expect_output(print(calibration), "nobs=100")
})

test_that("a bad simulator or file is named, and its own error comes back unchanged", {
  expect_error(calibrate_null(function(n) rnorm(n), 20), "must return list", class = "hsictest_type_error")
  expect_error(
    calibrate_null(function(n) list(1:n, 1:3), 20), "must have 20 rows", class = "hsictest_value_error"
  )
  expect_error(
    calibrate_null(function(n) list(1:n, c(NA, 2:n)), 20), "missing", class = "hsictest_value_error"
  )
  expect_error(calibrate_null(function(n) stop(errorCondition("mine", class = "mine")), 20), class = "mine")
  expect_error(load_calibration(tempfile()), class = "hsictest_file_error")
})

test_that("power works with our tests, with R's, and with ours inside an R function", {
  ours <- hsic_power(u_shape, c(10, 100), n_resamples = 99, n_simulations = 20, rng = 1)
  expect_named(ours, c("nobs", "power", "ci_low", "ci_high", "n_simulations", "alpha"))
  expect_gt(ours$power[2], ours$ci_high[1])
  spearman <- hsic_power(u_shape, 100, test = cor.test, method = "spearman", n_simulations = 20, rng = 1)
  expect_lt(spearman$power, ours$ci_low[2])
  wrapped <- hsic_power(
    u_shape, 100, test = function(x, y) hsic_single_test(x, y), n_simulations = 5, rng = 1
  )
  expect_identical(wrapped$power, 1)
})

test_that("power takes the groups of the simulated rows", {
  shifted <- function(nobs) {
    site <- rep(c(0, 5), each = nobs / 2)
    list(site + rnorm(nobs), site + rnorm(nobs))
  }
  power <- function(..., nobs = 20) {
    hsic_power(shifted, nobs, n_resamples = 99, n_simulations = 20, rng = 1, ...)$power
  }
  expect_identical(power(strata = NULL), 1)
  within <- power(strata = rep(1:2, each = 10))
  expect_lt(within, 0.25)
  sites <- gl(2, 10)
  days <- as.Date("2024-01-01") + c(0, 9)[sites]
  for (strata in list(sites, addNA(c(1, NA)[sites]), data.frame(sites), list(sites), days)) {
    expect_identical(power(strata = strata), within)
  }
  expect_identical(power(clusters = gl(5, 4)), power(clusters = rep(1:5, each = 4)))
  expect_error(power(strata = sites, nobs = c(20, 40)), "once for each size", class = "hsictest_value_error")
  expect_error(power(strata = "site"), "group of each simulated row", class = "hsictest_value_error")
})
