expected <- hsic_indep_test(mtcars, "wt", "mpg", rng = 1)

test_that("~ a + b has one term for each side, as in cor.test", {
  expect_identical(hsic_indep_test(~ wt + mpg, mtcars, rng = 1), expected)
  expect_identical(with(mtcars, hsic_indep_test(~ wt + mpg, rng = 1)), expected)
  expect_identical(hsic_indep_test(~., mtcars[c("wt", "mpg")], rng = 1), expected)
  expect_identical(
    hsic_indep_test(~ log(wt) + mpg | cyl, mtcars, rng = 1),
    hsic_indep_test(mpg ~ log(wt) | cyl, mtcars, rng = 1)
  )
})

test_that("the formula and its data come in any order, named or not", {
  expect_identical(hsic_indep_test(formula = mpg ~ wt, data = mtcars, rng = 1), expected)
  expect_identical(hsic_indep_test(formula = ~ wt + mpg, mtcars, rng = 1), expected)
  expect_identical(hsic_indep_test(data = mtcars, mpg ~ wt, rng = 1), expected)
  expect_identical(mtcars |> hsic_indep_test(mpg ~ wt, rng = 1), expected)
})

test_that("every function of two sides takes formula", {
  spread <- data.frame(a = sin(1:30), b = cos(1:30 * 3))
  few <- function(...) hsic_theoretical_test(..., n_resamples = 400, n_correction = 200)
  for (test in list(hsic_single_test, hsic_aggregated_test, few)) {
    expect_identical(test(formula = ~ a + b, data = spread, rng = 1), test(spread, "a", "b", rng = 1))
  }
  expect_identical(hsic(formula = b ~ a, data = spread), hsic(spread, "a", "b"))
})

test_that("a subset may come third, as in cor.test", {
  expect_identical(hsic(~ wt + mpg, mtcars, cyl > 4), hsic(mtcars[mtcars$cyl > 4, ], "wt", "mpg"))
  expect_identical(hsic(~ wt + mpg, mtcars, 1:20), hsic(mtcars[1:20, ], "wt", "mpg"))
  expect_identical(hsic(~ wt + mpg, mtcars, -1), hsic(mtcars[-1, ], "wt", "mpg"))
})
