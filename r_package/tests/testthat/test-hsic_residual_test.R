test_that("the residuals tested are lm's own, with weights, offsets and missing rows", {
  fit <- lm(Ozone ~ Wind + offset(Temp), airquality, weights = Day, na.action = na.exclude)
  result <- hsic_residual_test(fit, rng = 1)
  expect_identical(c(result$nobs, result$nobs_dropped), c(116L, 37L))
  # Evenly spread errors get no added noise.
  errors <- qnorm(ppoints(47))[rank(swiss$Examination, ties.method = "first")] / sqrt(swiss$Catholic)
  smooth <- lm(Education + errors ~ Agriculture + offset(Education), swiss, weights = Catholic)
  plain <- hsic_indep_test(swiss$Agriculture, weighted.residuals(smooth))
  expect_equal(hsic_residual_test(smooth)$pairs$statistic, plain$pairs$statistic)
})

test_that("other models are refused", {
  expect_error(
    hsic_residual_test(glm(am ~ wt, binomial, mtcars)), "must come from lm", class = "hsictest_type_error"
  )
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
