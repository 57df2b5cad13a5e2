test_that("a bar gives the strata", {
  expected <- hsic_indep_test(mtcars, "am", "qsec", strata = "vs", rng = 1)
  expect_identical(hsic_indep_test(qsec ~ am | vs, mtcars, rng = 1), expected)
  expect_gt(expected$p.value, 0.2)
  expect_identical(with(mtcars, hsic_indep_test(qsec ~ am | vs, rng = 1)), expected)
  expect_identical(hsic_indep_test(qsec ~ . | vs, mtcars[c("qsec", "vs", "am")], rng = 1), expected)
  expect_identical(hsic_indep_test(qsec ~ . | factor(vs), mtcars[c("qsec", "vs", "am")])$x_names, "am")
  for (test in list(hsic_indep_test, hsic_single_test, hsic_aggregated_test)) {
    both <- test(mtcars, c("wt", "hp"), "qsec", strata = c("vs", "am"), rng = 1)
    expect_identical(test(qsec ~ wt + hp | vs + am, mtcars, rng = 1), both)
    expect_identical(test(qsec ~ wt + hp | vs:am, mtcars, rng = 1), both)
  }
})

test_that("inside a function, a bar is a logical or", {
  expected <- hsic(mtcars$am | mtcars$vs, mtcars$qsec)
  expect_identical(hsic(qsec ~ I(am | vs), mtcars), expected)
  expect_identical(hsic(qsec ~ factor(am | vs), mtcars), expected)
  expect_equal(hsic(I(am | vs) ~ qsec, mtcars), expected)
})

test_that("the grouping terms of other models are refused, with the arguments to use", {
  for (formula in c(
    disp ~ vs + (1 | cyl), disp ~ (vs | cyl), disp ~ vs + (wt || cyl), disp ~ vs || cyl, disp | cyl ~ vs,
    disp ~ vs + (1 | cyl) | am, disp ~ vs | (am | cyl), disp ~ vs + Error(cyl), disp ~ vs * strata(cyl),
    disp ~ vs + survival::cluster(cyl)
  )) {
    expect_error(hsic_indep_test(formula, mtcars), "strata = .*clusters = ", class = "hsictest_value_error")
  }
})

test_that("other bars and offsets that cannot be honoured are refused", {
  refused <- function(call, cause) expect_error(call, cause, class = "hsictest_value_error")
  refused(hsic_indep_test(disp ~ wt + offset(hp), mtcars), "no model to offset")
  refused(hsic_indep_test(disp ~ wt | vs | am, mtcars), "several bars")
  refused(hsic_indep_test(disp ~ wt | vs, mtcars, strata = "am"), "given twice")
  refused(hsic_indep_test(disp ~ wt > 3 | hp > 150, mtcars), "could mean two things")
  refused(hsic_indep_test(disp ~ wt | ., mtcars), "After the bar")
  refused(hsic_indep_test(disp ~ wt | 1, mtcars), "After the bar")
  refused(hsic(disp ~ wt | vs, mtcars), "call hsic_indep_test")
  refused(hsic_theoretical_test(disp ~ wt | vs, mtcars), "call hsic_indep_test")
})

test_that("a misspelt column is named, after a bar or where a function has that name", {
  expect_error(hsic_indep_test(disp ~ wt | cly, mtcars), "No column 'cly'", class = "hsictest_key_error")
  expect_error(hsic(weight ~ time, ChickWeight), "Did you mean 'Time'", class = "hsictest_key_error")
})
