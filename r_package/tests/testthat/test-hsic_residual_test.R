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
