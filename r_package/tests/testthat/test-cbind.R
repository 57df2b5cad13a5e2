flowers <- transform(
  iris, text = as.character(Species), wide = Petal.Width > 1, day = as.Date("2024-01-01") + 1:150 %% 17,
  reordered = factor(Species, c("versicolor", "setosa", "virginica"))
)

test_that("the columns in cbind() keep their types, on either side of a formula", {
  for (name in c("Species", "reordered", "text", "wide", "day")) {
    columns <- c(name, "Sepal.Width")
    bound <- call("cbind", as.name(name), quote(Sepal.Width))
    expect_identical(
      hsic_single_test(eval(bquote(.(bound) ~ Petal.Length)), flowers, rng = 1),
      hsic_single_test(flowers, "Petal.Length", columns, rng = 1)
    )
    expect_identical(
      hsic_single_test(eval(bquote(Petal.Length ~ .(bound))), flowers, rng = 1),
      hsic_single_test(flowers, columns, "Petal.Length", rng = 1)
    )
  }
})

test_that("cbind() may be nested, qualified or given names", {
  result <- hsic_indep_test(base::cbind(kind = Species, cbind(text, Sepal.Width)) ~ day, flowers, rng = 1)
  expect_identical(result$y_names, c("kind", "text", "Sepal.Width"))
  expected <- hsic_indep_test(flowers, "day", c("Species", "text", "Sepal.Width"), rng = 1)
  expect_identical(outcome(result), outcome(expected))
  expect_error(hsic(cbind(Species, 1:4) ~ day, flowers), "150, 4 rows", class = "hsictest_value_error")
})

test_that("a cbind() written as an argument keeps its types, and runs once", {
  runs <- 0
  species <- function() {
    runs <<- runs + 1
    iris$Species
  }
  expected <- hsic(iris, c("Species", "Sepal.Width"), "Petal.Length")
  expect_identical(hsic(cbind(species(), iris$Sepal.Width), iris$Petal.Length), expected)
  expect_identical(runs, 1)
  expect_identical(
    with(iris, hsic_screen(cbind(Species, Sepal.Width), "Sepal.Width", rng = 1)),
    hsic_screen(iris, "Sepal.Width", "Species", rng = 1)
  )
})

test_that("a cbind() that comes through dots is evaluated where it was written", {
  forward <- function(...) {
    speed <- rev(cars$speed) # nolint: object_usage_linter.
    hsic(...)
  }
  speed <- cars$speed
  expect_identical(forward(cbind(speed), cars$dist), hsic(speed, cars$dist))
})

test_that("time series in cbind() are still lined up by date", {
  lagged <- cbind(lh, stats::lag(lh, -1) > 2)
  expect_identical(hsic(cbind(lh, stats::lag(lh, -1) > 2), 1:49), hsic(lagged, 1:49))
})
