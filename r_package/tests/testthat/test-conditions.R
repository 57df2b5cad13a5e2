test_that("Python's errors are classed, worded for R, and have no traceback", {
  error <- expect_error(hsic(paste0(1:9 %% 3, ",5"), 1:9), class = "hsictest_value_error")
  expect_match(conditionMessage(error), "as.numeric(), or make it a factor with factor()", fixed = TRUE)
  expect_no_match(conditionMessage(error), "Traceback|ValueError|pd[.]")
  expect_error(hsic(1:9 + 1i, 1:9), "complex", class = "hsictest_type_error")
  expect_error(hsic(c(Inf, 1:8), 1:9), "or with NA to drop", class = "hsictest_error")
  expect_error(hsic(1:9, 1:9, standardize = "no"), "TRUE or FALSE", class = "hsictest_type_error")
  expect_error(hsic_indep_test(1:9, 1:9, alpha = NA), "must not be NA", class = "hsictest_value_error")
})

test_that("Python's warnings are classed", {
  expect_warning(result <- hsic_indep_test(rep(1, 9), 1:9), class = "hsictest_constant_input_warning")
  expect_identical(result$p.value, 1)
  expect_warning(hsic_indep_test(1:9, 2:10, n_resamples = 9), "n_resamples = 19", class = "hsictest_warning")
})

test_that("a design under which nothing could be found says so, and its advice works", {
  unreachable <- "hsictest_unreachable_alpha_warning"
  for (case in list(list(weight ~ Time, ChickWeight, "Chick"), list(uptake ~ conc, CO2, "Plant"))) {
    expect_warning(
      result <- hsic_indep_test(case[[1]], case[[2]], clusters = case[[3]]), "as strata", class = unreachable
    )
    expect_identical(c(result$p.value, result$effect_size), c(1, 0))
    expect_match(report(result), "inconclusive")
    expect_true(hsic_indep_test(case[[1]], case[[2]], strata = case[[3]])$reject)
  }
  expect_warning(hsic_indep_test(uptake ~ Type, CO2, strata = "Plant"), "as clusters", class = unreachable)
  expect_true(hsic_indep_test(uptake ~ Type, CO2, clusters = "Plant", rng = 1)$reject)
})

test_that("a small second stage and stray labels are classed, and a change score is no false alarm", {
  expect_warning(
    hsic_aggregated_test(dist ~ speed, cars, n_correction = 20), class = "hsictest_inexact_level_warning"
  )
  expect_warning(hsic(rep(c("a", "A", "b"), 3), 1:9), class = "hsictest_suspect_input_warning")
  set.seed(1)
  before <- round(rnorm(200, 7, 2), 1)
  after <- round(before + sample(-2:2 / 10, 200, TRUE), 1)
  expect_identical(
    outcome(hsic_indep_test(after - before ~ before, rng = 1)),
    outcome(hsic_indep_test(round(after - before, 6) ~ before, rng = 1))
  )
})

test_that("a long run shows progress and can be interrupted, and R goes on", {
  skip_on_os("windows")
  output <- rscript({
    x <- matrix(rnorm(15000), ncol = 5)
    hsic_single_test(x, x, n_resamples = 19)
    system(paste("(sleep 2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    tryCatch(
      hsic_single_test(x, x, n_resamples = 1e6, progress = TRUE), interrupt = function(e) cat("caught\n")
    )
    cat("then", hsic_indep_test(1:30, 2:31)$p.value, "\n")
  })
  expect_match(paste(output, collapse = " "), "1000000 resamples.*caught.*then 0.001")
})
