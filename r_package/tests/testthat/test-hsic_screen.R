test_that("a screen adjusts as p.adjust does, and notes unusable columns", {
  frame <- cbind(airquality, id = paste("day", seq_len(nrow(airquality))))
  for (method in c("BH", "holm", "none")) {
    found <- hsic_screen(frame, "Ozone", adjust = method, rng = 1)
    expect_equal(found$pvalue_adjusted, p.adjust(found$pvalue, method))
  }
  expect_match(found$note[found$x == "id"], "identifier")
  expect_identical(
    found$pvalue[found$x == "Day"], hsic_indep_test(frame, "Day", "Ozone", early_stop = TRUE, rng = 1)$p.value
  )
  expect_error(hsic_screen(frame, "Ozone", "Wnd"), "Did you mean 'Wind'", class = "hsictest_key_error")
})

test_that("pairwise tests leave out the grouping column", {
  expect_identical(nrow(hsic_pairwise(iris, strata = "Species")), 6L)
  expect_identical(nrow(hsic_pairwise(iris, c("Sepal.Width", "Species"))), 1L)
})
