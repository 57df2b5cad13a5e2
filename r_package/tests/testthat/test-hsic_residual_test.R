test_that("the residuals tested are lm's own, with weights, offsets and missing rows", {
  fit <- lm(Ozone ~ Wind + offset(Temp), airquality, weights = Day, na.action = na.exclude)
  result <- hsic_residual_test(fit, rng = 1)
  expect_identical(c(result$nobs, result$nobs_dropped), c(116L, 37L))
  # The same weighted model, written out as an ordinary one.
  root <- sqrt(swiss$Catholic)
  weighted <- lm(Fertility ~ Agriculture + offset(Education), swiss, weights = Catholic)
  ordinary <- lm(I(root * (Fertility - Education)) ~ 0 + root + I(root * Agriculture), swiss)
  of_spread <- function(fit, x) {
    scores <- qnorm(rank(x) / 48)
    trend <- (scores - mean(scores)) / sqrt(mean((scores - mean(scores))^2)) / 4
    z <- residuals(fit) - mean(residuals(fit))
    spread <- sqrt(1 + 4 * z^2 / mean(z^2)) / 0.99
    (sum(trend * spread)^2 - mean((spread - mean(spread))^2) * sum(trend^2)) / (47 * 44)
  }
  pairs <- hsic_residual_test(weighted, rng = 1)$pairs
  found <- pairs$statistic[pairs$bandwidth_y == "spread"][1]
  expect_equal(found, of_spread(ordinary, swiss$Agriculture), tolerance = 1e-4)
})

test_that("data that changed after the fit are refused", {
  frame <- cars
  fit <- lm(dist ~ speed, frame, model = FALSE)
  expect_identical(hsic_residual_test(fit, rng = 1), hsic_residual_test(lm(dist ~ speed, frame), rng = 1))
  frame$dist <- rev(frame$dist)
  expect_error(hsic_residual_test(fit), "changed since", class = "hsictest_value_error")
})

test_that("a term stands for all its columns, and for no others", {
  chicks <- ChickWeight[ChickWeight$Time %in% c(10, 20), ]
  fit <- lm(weight ~ Time * Diet, chicks)
  by_term <- hsic_residual_test(fit, x = "Diet", n_resamples = 199, rng = 1)
  expect_identical(by_term, hsic_residual_test(fit, x = paste0("Diet", 2:4), n_resamples = 199, rng = 1))
  chosen <- function(fit, x) hsic_residual_test(fit, x, n_resamples = 199)$x_names
  expect_identical(chosen(fit, "Time:Diet"), paste0("Time:Diet", 2:4))
  curved <- lm(mpg ~ poly(hp, 2) + factor(cyl) + wt, mtcars)
  expect_identical(chosen(curved, "hp"), paste0("poly(hp, 2)", 1:2))
  expect_identical(chosen(curved, c("cyl", "wt")), c("factor(cyl)6", "factor(cyl)8", "wt"))
})

test_that("the verdict does not hang on the seed", {
  pvalues <- function(fit) vapply(1:6, function(seed) hsic_residual_test(fit, rng = seed)$p.value, 0)
  expect_lt(max(pvalues(lm(mpg ~ hp, mtcars))), 0.03)
  expect_lt(max(pvalues(lm(count ~ spray, InsectSprays))), 0.01)
})

test_that("the words are of the residual along a variable, and not of dummies", {
  set.seed(1)
  diets <- data.frame(diet = gl(3, 1, 300, c("a", "b", "c")), weight = rnorm(300, sd = c(4, 1, 1)))
  for (formula in c(weight ~ diet, weight ~ factor(diet))) {
    words <- report(hsic_residual_test(lm(formula, diets), rng = 1))
    expect_match(words, "between diet and residuals.*varies more where diet is a than")
  }
  nile <- hsic_residual_test(lm(Nile ~ time(Nile)), rng = 1)
  expect_match(report(nile), "the residual falls and then rises with time")
})

test_that("serially dependent errors get a caution whose advice works", {
  level <- as.vector(LakeHuron)
  year <- as.vector(time(LakeHuron))
  expect_warning(hsic_residual_test(lm(level ~ year)), class = "hsictest_serial_dependence_warning")
  expect_length(hsic_residual_test(lm(level[-1] ~ year[-1] + level[-98]), rng = 1)$cautions, 0)
})
