refused <- function(call, cause) expect_error(call, cause, class = "hsictest_type_error")

test_that("distances are refused wherever they are not a whole side", {
  apart <- dist(cars$speed[1:30])
  pairs <- seq_along(apart)
  refused(hsic_series_test(apart, dist(cars$dist[1:30])), "'apart' holds distances")
  refused(hsic(pairs, list(pairs, apart)), "distances")
  expect_error(hsic(log(apart + 1) ~ pairs, subset = 1:99), "435 rows.*has 30")
  refused(hsic(cbind(apart, pairs), pairs), "distances")
  expect_error(hsic(list(a = apart, b = pairs), "a", "b"), "30 rows.*has 435")
  refused(hsic_indep_test(pairs, pairs, strata = apart), "distances")
  refused(hsic_pairwise(apart), "distances")
  draw <- function(nobs) list(dist(rnorm(nobs)), dist(rnorm(nobs)))
  refused(hsic_power(draw, 20), "distances")
  refused(calibrate_null(draw, 20), "distances")
})

test_that("the tests that take no weights refuse a table of counts, and both fixes work", {
  counts <- xtabs(~ carb + gear, mtcars)
  refused(hsic_single_test(counts), "table of counts")
  refused(hsic_single_test(counts, "carb", "gear"), "table of counts")
  refused(hsic_aggregated_test(Hair ~ Eye, HairEyeColor), "table of counts")
  refused(hsic(ftable(counts), 1:6), "table of counts")
  refused(hsic_joint_test(counts), "table of counts")
  d <- as.data.frame(counts)
  d <- d[rep(seq_len(nrow(d)), d$Freq), ]
  expect_equal(hsic(d, "carb", "gear"), hsic(factor(mtcars$carb), factor(mtcars$gear)))
  expect_identical(hsic_indep_test(unclass(counts), 1:6)$nobs, 6L)
})

test_that("a one-way table is a vector of counts", {
  size <- table(chickwts$feed)[chickwts$feed]
  expect_identical(hsic(size, chickwts$weight), hsic(as.vector(size), chickwts$weight))
})

test_that("censored times are refused, or noted in a screen", {
  patients <- with(survival::veteran, data.frame(outcome = survival::Surv(time, status), age, karno))
  refused(hsic_indep_test(survival::Surv(time, status) ~ age, survival::veteran), "censoring")
  refused(hsic(patients, "outcome", "age"), "censoring")
  refused(hsic_screen(patients, "outcome"), "censoring")
  found <- hsic_screen(patients, "age")
  expect_identical(found$x, c("karno", "outcome"))
  expect_match(found$note[2], "censoring")
})

test_that("a simulator may give censored times to a test in R", {
  draw <- function(nobs) list(gl(2, nobs / 2), survival::Surv(seq_len(nobs), rep(1, nobs)))
  log_rank <- function(x, y) pchisq(survival::survdiff(y ~ x)$chisq, 1, lower.tail = FALSE)
  expect_identical(hsic_power(draw, 20, log_rank, n_simulations = 2)$power, 1)
  refused(hsic_power(draw, 20), "censoring")
})
