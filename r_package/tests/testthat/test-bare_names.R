seeded <- function(...) hsic_indep_test(..., n_resamples = 99, rng = 1)
expected <- seeded(mtcars, "wt", "mpg", strata = "cyl")

test_that("columns need no quotes", {
  expect_identical(hsic_indep_test(mtcars, wt, mpg, 99, strata = cyl, rng = 1), expected)
  expect_identical(seeded(mtcars, wt, mpg, strata = ~cyl), expected)
  expect_identical(seeded(mpg ~ wt, mtcars, strata = cyl), expected)
  expect_identical(seeded(wt, mpg, data = mtcars, strata = cyl), expected)
  expect_identical(outcome(seeded(mtcars, wt, mpg, strata = factor(cyl))), outcome(expected))
  clustered <- seeded(CO2, "Type", "uptake", clusters = "Plant")
  expect_identical(seeded(CO2, Type, uptake, clusters = Plant), clustered)
  expect_identical(seeded(CO2, Type, uptake, clusters = ~Plant), clustered)
})

test_that("several columns can be listed, and computed", {
  both <- seeded(mtcars, c("wt", "hp"), "mpg", strata = c("vs", "am"))
  expect_identical(seeded(mtcars, c(wt, "hp"), mpg, strata = c(vs, am)), both)
  expect_identical(seeded(mtcars, c(wt, hp), mpg, strata = ~ vs + am), both)
  expect_identical(seeded(mtcars, c(wt, log(hp)), I(1 / mpg)), seeded(I(1 / mpg) ~ wt + log(hp), mtcars))
})

test_that("a column may have the name of a function or a data set", {
  named <- stats::setNames(cars, c("time", "pressure"))
  expect_identical(expect_silent(hsic(named, time, pressure)), hsic(cars, "speed", "dist"))
})

test_that("a variable that holds a column's name keeps working, even if a column has its own name", {
  x <- "wt"
  y <- "mpg"
  g <- "cyl"
  crowded <- cbind(mtcars, x = 1:32, y = 32:1, g = 1:2)
  for (data in list(mtcars, crowded)) {
    expect_identical(expect_silent(hsic_indep_test(data, x, y, 99, strata = g, rng = 1)), expected)
    expect_identical(expect_silent(seeded(data, x, y, strata = g)), expected)
  }
  expect_identical(lapply("wt", seeded, data = crowded, y = "mpg", strata = "cyl"), list(expected))
  expect_identical(do.call(seeded, list(crowded, "wt", "mpg", strata = "cyl")), expected)
})

test_that("a function's own argument never gives way to a column", {
  wrapper <- function(wt, cyl = NULL) hsic_indep_test(mtcars, wt, "mpg", 99, strata = cyl, rng = 1)
  expect_identical(expect_silent(wrapper("hp")), seeded(mtcars, "hp", "mpg"))
  expect_error(wrapper("hpp"), "Did you mean 'hp'", class = "hsictest_key_error")
})

test_that("a name that could mean either is warned of, and quotes or a formula settle it", {
  cyl <- mtcars$am
  expect_warning(found <- seeded(mtcars, wt, mpg, strata = cyl), class = "hsictest_ambiguous_name_warning")
  expect_identical(outcome(found), outcome(seeded(mtcars, wt, mpg, strata = "am")))
  expect_identical(expect_silent(seeded(mtcars, wt, mpg, strata = ~cyl)), expected)
  wt <- mtcars$hp
  expect_warning(found <- seeded(mtcars, wt, mpg, strata = "cyl"), "the column was used")
  expect_identical(outcome(found), outcome(expected))
  wt <- "weight"
  expect_warning(expect_error(seeded(mtcars, wt, mpg), "No column 'weight'"), 'Write "wt" in quotes')
})

test_that("text that looks like code is only a name", {
  code <- 'stop("ran")'
  odd <- stats::setNames(trees, c(code, "a`b", "c ~ d"))
  expect_identical(hsic(odd, code, `c ~ d`), hsic(trees, 1, 3))
  expect_setequal(hsic_screen(`c ~ d` ~ ., odd)$x, c(code, "a`b"))
  expect_error(hsic(trees, code, 1), "No column", class = "hsictest_key_error")
  expect_error(hsic_residual_test(lm(dist ~ speed, cars), code), "no term", class = "hsictest_key_error")
})
