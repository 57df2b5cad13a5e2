# Errors about options, models, simulators and results, each followed in the function that raised it.

set.seed(1)
x <- rnorm(30)
y <- rnorm(30)
normal <- function(nobs) list(rnorm(nobs), rnorm(nobs))

test_that("the advice on shared options works", {
  calls <- list(
    function(...) hsic_indep_test(x, y, ...), function(...) hsic_screen(data.frame(x), y, ...),
    function(...) hsic_scores(x, y, ...), function(...) hsic_residual_test(lm(y ~ x), ...)
  )
  for (f in calls) {
    expect_advice(f(rng = "a"), "NULL or a whole number", f(rng = NULL), f(rng = 3))
    expect_advice(f(alpha = 5), "between 0 and 1", f(alpha = 0.1))
    expect_advice(f(alpha = NA), "must not be NA")
    expect_advice(f(alpha = factor(0.1)), "plain numbers")
    expect_advice(f(n_resamples = c(99, 199)), "a whole number, not c(99, 199)", f(n_resamples = 199))
    expect_advice(f(n_jobs = 0), "at least 1", f(n_jobs = 1))
    expect_advice(f(progress = "no"), "TRUE or FALSE", f(progress = FALSE))
  }
})

test_that("the advice on bandwidths and kernels works", {
  two <- cbind(a = x, b = x^2)
  for (f in c(hsic, hsic_single_test)) {
    expect_advice(f(two, y, bandwidth = 1:3), "list(c(0.5, 2), 1)", f(two, y, bandwidth = list(c(0.5, 2), 1)))
    expect_advice(f(two, y, bandwidth = list(1:3, 1)), "c('a', 'b')", f(two, y, bandwidth = list(1, 1)))
    expect_advice(f(x, y, bandwidth = -1), "between 0 and Inf", f(x, y, bandwidth = 1))
    expect_advice(f(x, y, kernel = "rbf"), "'laplace'", f(x, y, kernel = "laplace"))
    expect_advice(f(x, y, transform = "log"), "NULL, 'rank'", f(x, y, transform = "rank"))
  }
  distance <- function(scale) hsic(x, y, kernel = "distance", scale = scale)
  expect_advice(distance("density"), 'scale = "unit" or', distance("unit"), distance("correlation"))
  within <- function(null) hsic_single_test(x, y, null = null, strata = gl(2, 15))
  expect_advice(within("gamma"), 'null = "permutation"', within("permutation"))
})

test_that("the advice on collections works", {
  few <- list(n_resamples = 400, n_correction = 200)
  calls <- list(
    function(...) hsic_aggregated_test(x, y, ...),
    function(...) do.call(hsic_theoretical_test, c(list(x, y, ...), few)),
    function(...) do.call(calibrate_null, c(list(normal, 30, ...), few))
  )
  for (f in calls) {
    pairs <- list(c(1, 1), c(0.5, 0.5))
    expect_advice(f(bandwidths = 1:3), deparse1(pairs), f(bandwidths = pairs))
    expect_advice(f(bandwidths = bandwidths_grid), "bandwidths_grid()", f(bandwidths = bandwidths_grid(2)))
    expect_advice(f(bandwidths = bandwidths_grid(99)), 'bandwidths = "sobolev"', f(bandwidths = "sobolev"))
    expect_advice(f(weights = 1:2), "each of the 7 pairs", f(weights = 1:7))
  }
  wide <- function(bandwidths) hsic_aggregated_test(mpg ~ ., mtcars, bandwidths = bandwidths)
  expect_advice(wide("nikolskii"), 'bandwidths = "sobolev"', wide("sobolev"))
  expect_advice(bandwidths_optimal(99, 1, 1, 1:3), "2 numbers in (0, 2]", bandwidths_optimal(99, 1, 1, 1:2))
})

test_that("the advice on nulls and calibrations works", {
  test <- function(x, null) hsic_theoretical_test(x, y, null = null, n_resamples = 400, n_correction = 200)
  calibrate <- function(null, nobs = 30) calibrate_null(null, nobs, n_resamples = 400, n_correction = 200)
  for (f in c(function(null) test(x, null), calibrate)) {
    expect_advice(f("norm"), "a list of two sampling functions", f(list(rnorm, rnorm)), f(NULL))
    expect_advice(f(list(rnorm)), "list(rnorm, rexp)")
    expect_advice(f(rnorm), "function(nobs) list(", f(normal))
    expect_advice(f(function(nobs) normal(5)), "30 rows, as a vector, matrix or data frame")
  }
  rounded <- function(nobs) round(rnorm(nobs))
  expect_advice(test(round(x), NULL), "two sampling functions as null", test(round(x), list(rounded, rnorm)))
  saved <- calibrate(normal)
  use <- function(x, null = saved, ...) hsic_theoretical_test(x, y, null = null, ...)
  expect_advice(use(x, calibrate(normal, 20)), "again with nobs = 30", use(x))
  expect_advice(use(x, bandwidths = "grid"), "Leave it out")
  expect_advice(use(cbind(a = x, b = y)), "c('a', 'b'). Pass the columns that the null describes")
  expect_advice(use(factor(x > 0)), "the null has numbers there")
  expect_advice(calibrate(saved, 20), "already a calibration")
  path <- tempfile()
  expect_advice(load_calibration(path), "No such file")
  writeLines("text", path)
  expect_advice(save_calibration(path, saved), "result of calibrate_null()", save_calibration(saved, path))
  expect_advice(save_calibration(saved, file.path(tempfile(), "a")), "folder does not exist")
  expect_advice(load_calibration(saved), "the name of one file", load_calibration(path))
  writeLines("text", path)
  expect_advice(load_calibration(path), "calibrate_null and save_calibration")
})

test_that("the advice of the residual test works", {
  test <- hsic_residual_test
  fit <- lm(weight ~ feed, chickwts)
  expect_advice(test(y ~ x), "hsic_residual_test(lm(y ~ a + b, data))", test(lm(y ~ x)))
  expect_advice(test(lm(cbind(mpg, hp) ~ wt, mtcars)), "Fit each by itself", test(lm(hp ~ wt, mtcars)))
  expect_advice(test(fit, 2), 'in quotes. Its terms are "feed".')
  expect_advice(test(fit, "diet"), 'Its terms are "feed".')
  expect_advice(test(fit, "(Intercept)"), "leave x out", test(fit))
  expect_advice(test(lm(y ~ 1)), "Add one to the model")
  expect_advice(test(lm(x ~ I(2 * x))), "nothing is left to test")
})

test_that("the advice on power works", {
  power <- function(simulate = normal, nobs = 20, ...) {
    hsic_power(simulate, nobs, ..., n_simulations = 4, rng = 1)
  }
  expect_advice(power(test = "cor.test"), "test = cor.test", power(test = cor.test))
  expect_advice(power(test = function(x, y) "no"), "a p-value or an htest", power(test = function(x, y) 0.5))
  expect_advice(power(test = function(x, y) -1), "a p-value or an htest, not -1")
  expect_advice(power(rnorm), "function(nobs) list(", power(function(nobs) list(rnorm(nobs), rexp(nobs))))
  expect_advice(power(nobs = numeric()), "at least one sample size")
  expect_advice(power(normal, 20, hsic_indep_test, 199), "n_resamples = 199", power(n_resamples = 199))
  expect_advice(power(strata = "g"), "the group of each simulated row", power(strata = gl(2, 10)))
})

test_that("the advice on results and their plots works", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  result <- hsic_single_test(trees, 1:2, 3)
  screen <- hsic_screen(trees, 3)
  pairwise <- hsic_pairwise(trees)
  power <- hsic_power(normal, 9, cor.test, n_simulations = 2)
  expect_advice(report(result, "md"), "'markdown'", report(result, "markdown"))
  expect_advice(report(power), "the result of one of hsictest's tests")
  expect_advice(results_frame(screen), "a list of the results", results_frame(list(result)))
  expect_advice(column_frame(result), "Use hsic_indep_test()", column_frame(hsic_indep_test(trees, 1:2, 3)))
  expect_advice(plot_screen(result), "from hsic_screen()", plot_screen(screen))
  expect_advice(plot_pairwise(result), "from hsic_pairwise()", plot_pairwise(pairwise))
  expect_advice(plot_power(screen), "from hsic_power()", plot_power(power))
  expect_advice(plot(screen, top = 0), "at least 1", plot(screen, top = 1))
  for (table in list(screen, pairwise, power)) {
    expect_advice(plot(table[0, ]), "ilter it less", plot(table[1, ]))
  }
})

test_that("an option that conflicts with a calibration is an error, also where it is the default", {
  calibration <- calibrate_null(
    NULL, 24, bandwidths = bandwidths_grid(2), correction = "pooled", n_resamples = 300, n_correction = 200
  )
  test <- function(...) hsic_theoretical_test(1:24, sin(1:24 * 1:24), null = calibration, ...)
  expect_advice(test(correction = "two-stage"), "Leave it out", test(), test(correction = "pooled"))
  expect_advice(test(bandwidths = "diagonal"), "bandwidths differs", test(bandwidths = bandwidths_grid(2)))
  expect_advice(test(n_resamples = 20000), "n_resamples differs")
  with_default <- function(correction = "two-stage") test(correction = correction)
  expect_advice(with_default(), "correction differs")
})
