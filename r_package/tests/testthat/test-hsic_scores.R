set.seed(1)
features <- data.frame(noise = rnorm(80), curved = rnorm(80), group = gl(2, 40))
target <- features$curved^2 + rnorm(80, sd = 0.2)

test_that("scores are in column order, with the p-values of a screen", {
  found <- hsic_scores(features, target, n_resamples = 199)
  expect_named(found, c("scores", "pvalues"))
  expect_named(found$scores, names(features))
  expect_identical(names(which.max(found$scores)), "curved")
  expect_equal(found$scores[-2], -log10(found$pvalues[-2]))
  screen <- hsic_screen(features, target, n_resamples = 199, rng = 0)
  expect_identical(unname(found$pvalues[screen$x]), screen$pvalue)
})

test_that("the seed is fixed by default, and a matrix is as good as a data frame", {
  expect_identical(hsic_scores(as.matrix(features[1:2]), target), hsic_scores(features[1:2], target))
})

test_that("strata are honoured", {
  shifted <- features[1] + 9 * as.integer(features$group)
  response <- target + 9 * as.integer(features$group)
  expect_lt(hsic_scores(shifted, response)$pvalues, 0.01)
  expect_gt(hsic_scores(shifted, response, strata = features$group)$pvalues, 0.05)
})

test_that("a column that cannot be tested scores 0", {
  labelled <- cbind(features, id = paste0("row", 1:80))
  expect_warning(found <- hsic_scores(labelled, target), class = "hsictest_suspect_input_warning")
  expect_identical(c(found$scores[["id"]], found$pvalues[["id"]]), c(0, 1))
})
