signs <- local({
  set.seed(1)
  a <- rnorm(80)
  b <- rnorm(80)
  data.frame(a, b, d = sign(a * b) * abs(rnorm(80)), e = rnorm(80), g = gl(2, 40))
})

test_that("variables may be left out, named, bare, by position or in a formula", {
  expected <- hsic_joint_test(signs[1:3], rng = 1)
  expect_output(print(expected), "dependence among a, b and d.*order 3")
  expect_identical(expected$variable_names, list("a", "b", "d"))
  same <- function(...) expect_identical(outcome(hsic_joint_test(..., rng = 1)), outcome(expected))
  same(signs, c("a", "b", "d"))
  same(signs, c(a, b, d))
  same(signs, 1:3)
  same(~ a + b + d, signs)
  expect_true(all(c("Among how many variables?", "3 at a time") %in% drawn_text(plot(expected))$text))
})

test_that("a list keeps its variables of several columns, with or without quotes", {
  quoted <- hsic_joint_test(signs, list(c("a", "b"), "e", "g"), rng = 1)
  expect_identical(quoted$variable_names, list(c("a", "b"), "e", "g"))
  expect_identical(hsic_joint_test(signs, list(c(a, b), e, g), rng = 1), quoted)
  python <- reticulate::import("hsictest")$hsic_joint_test
  expected <- python(as.list(signs[c("a", "b", "e")]), rng = 1L)$pvalue
  expect_identical(hsic_joint_test(signs, c(a, b, e), rng = 1)$p.value, expected)
})

test_that("a matrix is one variable, however it is passed", {
  related <- transform(signs, twin = a + d / 10, b = e)
  test <- function(...) hsic_joint_test(..., n_resamples = 199, rng = 1)
  expected <- test(related, list(c("a", "twin"), "b", "g"))
  expect_false(expected$reject)
  same <- function(...) expect_identical(outcome(test(...)), outcome(expected))
  same(~ cbind(a, twin) + b + g, related)
  same(related, c(cbind(a, twin), b, g))
  nested <- data.frame(both = I(as.matrix(related[c("a", "twin")])), related[c("b", "g")])
  for (data in list(nested, as.list(nested))) {
    same(data)
    same(~ ., data)
    same(data, 1:3)
    same(data, c(both, b, g))
    same(data, list("both", "b", "g"))
  }
  expect_identical(lengths(test(nested, strata = g)$variable_names), 2:1)
  expect_identical(lengths(test(~ poly(a, 2) + b + e, signs)$variable_names), c(2L, 1L, 1L))
})

test_that("strata and subset work, and wrong calls get advice", {
  expect_output(print(hsic_joint_test(~ a + b + e | g, signs, subset = a > -1)), "within strata")
  expect_advice(hsic_joint_test(signs, "a"), "at least two variables")
  expect_advice(hsic_joint_test(a ~ b + d, signs), "~ a + b + c", hsic_joint_test(~ a + b + d, signs))
  expect_advice(hsic_joint_test(signs, list(c(a, log(abs(b))), e)), "Add computed columns")
  expect_advice(hsic_joint_test(signs[1:2], bandwidths = c("spread", "spread")), "leave bandwidths out")
  expect_advice(column_frame(hsic_joint_test(signs[1:2])), "hsic_pairwise()")
})

test_that("at dHSIC's bandwidths the statistic is dHSIC's", {
  width <- function(values) quantile(dist(values), 0.5 + 1e-9, type = 1) / sqrt(2)
  statistic <- function(data) {
    unname(hsic_joint_test(data, bandwidths = sapply(data, width), n_resamples = 19)$statistic)
  }
  found <- vapply(list(trees, stackloss, USArrests), statistic, numeric(1))
  # From dHSIC 2.2.
  expect_equal(found, c(0.06426636595, 0.06392805197, 0.04106580718), tolerance = 1e-9)
})
