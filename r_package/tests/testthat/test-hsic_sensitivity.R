runs <- local({
  set.seed(1)
  runs <- data.frame(load = runif(200), width = runif(200), paint = runif(200))
  transform(runs, stress = load / (0.2 + width))
})

test_that("the indices are Python's, from names or a formula", {
  found <- hsic_sensitivity(stress ~ ., runs, anova = TRUE, rng = 1)
  expect_identical(hsic_sensitivity(runs, stress, anova = TRUE, rng = 1), found)
  expect_equal(found$hsic, vapply(runs[1:3], hsic, 0, runs$stress), ignore_attr = TRUE)
  expect_identical(found$x[found$reject], c("load", "width"))
  expect_identical(attr(found, "null_hypothesis"), "the input is independent of stress")
  drawn <- drawn_text(plot(found))
  expect_true(all(c("load", "first order", "total") %in% drawn$text))
  expect_on_page(drawn)
})

test_that("a threshold, an interval, a function and a mask give the same region, also in a subset", {
  for (role in c("target", "conditional")) {
    index <- function(region) {
      options <- stats::setNames(list(region), role)
      do.call(hsic_sensitivity, c(list(runs, "stress", subset = 1:150, rng = 1), options))
    }
    expected <- index(1)
    expect_identical(index(c(1, Inf)), expected)
    expect_identical(index(function(y) y > 1), expected)
    expect_identical(index(runs$stress > 1), expected)
  }
})

test_that("a function of y sees neither missing values nor rounding error", {
  before <- round(10 * runs$load, 1)
  change <- c(NA, round(runs$width[-1] * 5) / 10)
  index <- function(y) hsic_sensitivity(data.frame(before, y), y, target = rank, rng = 1)
  expect_equal(index(round(before + change, 1) - before), index(change))
  expect_identical(attr(index(change), "nobs"), 199)
  expect_advice(hsic_sensitivity(runs, stress, target = mean), "a number for each")
})

test_that("a small region is an error, and dependent inputs get a warning", {
  expect_advice(hsic_sensitivity(runs, stress, target = 4), "inside the target region")
  expect_warning(
    hsic_sensitivity(transform(runs, paint = paint + load), stress, anova = TRUE),
    class = "hsictest_suspect_input_warning"
  )
})
