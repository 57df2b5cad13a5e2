awkward <- stats::setNames(cars, c("<b>dose</b>", "a|b $x$"))
result <- hsic_indep_test(awkward, 1, 2, rng = 1)

test_that("a result is a plain htest that survives saving", {
  expect_s3_class(result, c("hsictest", "htest"), exact = TRUE)
  expect_identical(unserialize(serialize(result, NULL)), result)
  expect_output(print(result), "p-value = 0.001 (the smallest possible)", fixed = TRUE)
  expect_output(print(summary(result)), "Null hypothesis")
})

test_that("the tables have one row for each result", {
  expect_identical(expect_silent(broom::tidy(result))$p.value, 0.001)
  expect_identical(broom::glance(result)$nobs, 50L)
  expect_identical(as.data.frame(result)$x, "<b>dose</b>")
  expect_identical(row.names(results_frame(list(a = result, b = result))), c("a", "b"))
})

test_that("names stay text in reports", {
  expect_match(knitr::kable(summary(result), "html"), "&lt;b&gt;dose", fixed = TRUE)
  expect_match(knitr::kable(summary(result), "latex"), "\\$x\\$", fixed = TRUE)
  expect_match(knitr::knit_print(summary(result)), "a\\|b \\$x\\$", fixed = TRUE)
  expect_match(report(result), "between <b>dose</b> and a|b $x$", fixed = TRUE)
  expect_match(report(result, "markdown"), "&lt;b&gt;dose", fixed = TRUE)
})

test_that("every kind of result can be drawn, and the device is left as it was", {
  grDevices::pdf(NULL, width = 11)
  on.exit(grDevices::dev.off())
  for (each in list(result, hsic_single_test(iris, 5, 1, null = "gamma"), hsic_indep_test(iris, 1:2, 3))) {
    expect_identical(plot(each), each)
    expect_identical(graphics::par("mfrow"), c(1L, 1L))
  }
})
