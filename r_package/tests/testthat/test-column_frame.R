test_that("the columns that carry the dependence are named", {
  set.seed(1)
  crossed <- transform(expand.grid(a = -4:4, b = 1:6), y = a^2)[sample(54), ]
  result <- hsic_indep_test(y ~ a + b, crossed, rng = 1)
  frame <- column_frame(unserialize(serialize(result, NULL)))
  expect_named(frame, c("x", "y", "effect_size", "pvalue", "pvalue_adjusted", "reject", "pattern", "note"))
  expect_identical(frame$x[frame$reject], "a")
  expect_equal(frame$pvalue_adjusted, stats::p.adjust(frame$pvalue, "holm"))
  expect_match(report(result), "The dependence shows in a with y.", fixed = TRUE)
  expect_true(any(grepl("inf", result$pairs$bandwidth_x)))
})

test_that("too few resamples for any pair give a warning when the table is asked for", {
  result <- expect_silent(hsic_indep_test(mpg ~ wt + hp + drat, mtcars, n_resamples = 39, rng = 1))
  expect_warning(column_frame(result), "n_resamples = 59", class = "hsictest_unreachable_alpha_warning")
})

test_that("one column a side gives the test itself, and other tests of several say what to use", {
  result <- hsic_single_test(mpg ~ wt, mtcars, rng = 1)
  expect_identical(column_frame(result)$pvalue, result$pvalue)
  expect_match(column_frame(result)$pattern, "mpg falls with wt")
  expect_error(column_frame(hsic_single_test(mpg ~ wt + hp, mtcars)), "Use hsic_indep_test")
})
