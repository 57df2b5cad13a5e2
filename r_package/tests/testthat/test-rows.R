set.seed(1)
visits <- data.frame(subject = rep(1:40, each = 5), visit = 1:5, kept = runif(200) > 0.1)
visits <- transform(visits, x = 2 * visit + rnorm(200), y = 2 * visit + rnorm(200))

test_that("a row keeps its place in its cluster, however others are left out", {
  gappy <- transform(visits, x = ifelse(kept, x, NA))
  expected <- hsic_indep_test(y ~ x, gappy, clusters = "subject", rng = 1)
  expect_false(expected$reject)
  for (result in list(
    hsic_indep_test(y ~ x, gappy, clusters = "subject", na.action = na.omit, rng = 1),
    hsic_indep_test(y ~ x, visits, clusters = "subject", subset = kept, rng = 1),
    hsic_indep_test(y ~ x, visits, clusters = "subject", subset = -which(!kept), rng = 1)
  )) {
    expect_identical(result$null_distribution, expected$null_distribution)
  }
  expect_warning(
    hsic_indep_test(y ~ x, visits[visits$kept, ], clusters = "subject"),
    class = "hsictest_inexact_level_warning"
  )
})

test_that("a subset that sorts the rows sets their places", {
  shuffled <- visits[sample(200), ]
  sorted <- hsic_indep_test(y ~ x, shuffled, clusters = "subject", subset = order(subject, visit), rng = 1)
  expect_identical(outcome(sorted), outcome(hsic_indep_test(y ~ x, visits, clusters = "subject", rng = 1)))
})

test_that("a ts is known to be in time order, however it is passed", {
  growth <- ts(exp(1:100 / 50), start = 1871)
  both <- cbind(flow = Nile, growth)
  serial <- "hsictest_serial_dependence_warning"
  expect_warning(hsic_indep_test(Nile, growth), class = serial)
  expect_warning(hsic_indep_test(Nile ~ growth), class = serial)
  expect_warning(hsic_indep_test(both, "flow", "growth", subset = 1:80), class = serial)
  expect_warning(hsic_pairwise(both), class = serial)
  expect_silent(hsic_indep_test(as.vector(Nile), as.vector(growth)))
  expect_silent(hsic_screen(mtcars, "mpg"))
})
