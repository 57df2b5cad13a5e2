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
  index <- function(y) {
    data <- data.frame(before, y)
    expect_warning(found <- hsic_sensitivity(data, "y", target = rank, rng = 1), "1 of the 200")
    found
  }
  expect_equal(index(round(before + change, 1) - before), index(change))
  expect_identical(attr(index(change), "nobs"), 199)
  expect_advice(hsic_sensitivity(runs, stress, target = mean), "a number for each")
})

test_that("runs without an output get a warning, whose advice finds the inputs that make them fail", {
  failing <- transform(runs, stress = replace(stress, load + width > 1.3, NA))
  index <- function(...) hsic_sensitivity(..., n_resamples = 199, rng = 1)
  expect_warning(found <- index(failing, stress), "pass target = is.na.", fixed = TRUE)
  expect_match(found$note, "pass target = is.na.", fixed = TRUE)
  expected <- expect_silent(index(failing, stress, target = is.na))
  expect_identical(expected$reject, c(TRUE, TRUE, FALSE))
  expect_identical(attr(expected, "nobs"), 200)
  for (target in list(function(y) !is.finite(y), is.na(failing$stress))) {
    expect_identical(index(failing, stress, target = target), expected)
  }
  two <- index(transform(failing, strain = paint^2), c(stress, strain), target = is.na)
  expect_identical(two$pvalue, expected$pvalue)
})

test_that("a code for a failed run gets a warning, whose advice works", {
  coded <- transform(runs, stress = replace(stress, 1, -9999))
  index <- function(data) hsic_sensitivity(data, stress, n_resamples = 199, rng = 1)
  expect_warning(index(coded), "set it to NA. Otherwise replace the column with its ranks", fixed = TRUE)
  expect_warning(found <- index(transform(coded, stress = replace(stress, 1, NA))), "1 of the 200")
  expect_identical(found$reject, c(TRUE, TRUE, FALSE))
  expect_identical(expect_silent(index(transform(coded, stress = rank(stress))))$reject, found$reject)
  expect_warning(hsic(stress ~ load, coded), 'transform = "rank"')
  expect_silent(hsic(stress ~ load, coded, transform = "rank"))
})

test_that("a small region is an error, and dependent inputs get a warning", {
  expect_advice(hsic_sensitivity(runs, stress, target = 4), "inside the target region")
  expect_warning(
    hsic_sensitivity(transform(runs, paint = paint + load), stress, anova = TRUE),
    class = "hsictest_suspect_input_warning"
  )
})
