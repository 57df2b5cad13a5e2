test_that("the residuals tested are lm's own, with weights, offsets and missing rows", {
  fit <- lm(Ozone ~ Wind + offset(Temp), airquality, weights = Day, na.action = na.exclude)
  result <- hsic_residual_test(fit, rng = 1)
  expect_identical(c(result$nobs, result$nobs_dropped), c(116L, 37L))
  untied <- lm(Fertility ~ Agriculture + offset(Education), swiss, weights = Catholic)
  plain <- hsic_indep_test(swiss$Agriculture, weighted.residuals(untied))
  expect_equal(hsic_residual_test(untied)$pairs$statistic, plain$pairs$statistic)
})

test_that("other models are refused", {
  expect_error(
    hsic_residual_test(glm(am ~ wt, binomial, mtcars)), "must come from lm", class = "hsictest_type_error"
  )
})
