towns <- swiss[c("Agriculture", "Education")]
apart <- dist(towns)

test_that("a dist is a side in every form of call, and gives the result of its points", {
  expected <- hsic(towns, swiss$Fertility, standardize = FALSE)
  expect_equal(hsic(apart, swiss$Fertility), expected)
  expect_equal(hsic(Fertility ~ apart, swiss), expected)
  expect_equal(hsic(apart ~ Fertility, swiss), expected)
  expect_equal(hsic(swiss, apart, Fertility), expected)
  expect_equal(hsic(Distances(as.matrix(apart)), swiss["Fertility"]), expected)
  expect_output(print(hsic_indep_test(apart, swiss$Fertility)), "of dependence between apart and")
})

test_that("the distance kernel is energy's, and a Gram matrix is used as it is", {
  skip_if_not_installed("energy")
  other <- dist(swiss$Fertility)^0.5
  expect_equal(hsic(apart, other, kernel = "distance"), unname(energy::dcovU(apart, other)))
  expect_equal(hsic(Gram(-as.matrix(apart)), Gram(-as.matrix(other))), unname(energy::dcovU(apart, other)))
})

test_that("missing values and subset drop rows and columns, and strata work", {
  gaps <- transform(swiss, Fertility = replace(Fertility, 1:4, NA))
  expected <- hsic(dist(towns[-(1:4), ]), swiss$Fertility[-(1:4)])
  expect_equal(hsic(apart ~ Fertility, gaps), expected)
  expect_equal(hsic(apart ~ Fertility, gaps, na.action = na.omit), expected)
  expect_equal(hsic(apart ~ Fertility, swiss, subset = -(1:4)), expected)
  expect_output(print(hsic_indep_test(apart ~ Fertility | I(Catholic > 50), swiss)), "within strata")
})

test_that("distances that lost their class get a warning, whose advice works", {
  x <- as.vector(apart)
  y <- as.vector(dist(swiss[5:6]))
  warnings <- capture_warnings(hsic_indep_test(x, y, n_resamples = 39))
  expect_match(warnings, "Wrap it in Distances()", fixed = TRUE, all = FALSE)
  result <- expect_silent(hsic_indep_test(Distances(x), Distances(y), rng = 1))
  expect_identical(outcome(result), outcome(hsic_indep_test(apart, dist(swiss[5:6]), rng = 1)))
})

test_that("wrong matrices get advice that works", {
  shuffled <- swiss[47:1, ]
  expect_advice(
    hsic(apart ~ Fertility, shuffled), "Put them in one order",
    hsic(apart ~ Fertility, shuffled[labels(apart), ]), hsic(apart, shuffled$Fertility)
  )
  expect_advice(hsic(apart, 1:40), "has 47 rows")
  expect_advice(hsic(Distances(as.matrix(towns)), swiss$Fertility), "square matrix")
  expect_advice(hsic(Distances(cor(t(swiss))), swiss$Fertility), "use Gram", hsic(Gram(cor(t(swiss))), 1:47))
  expect_advice(hsic(replace(apart, 3, NA), swiss$Fertility), "missing or infinite")
  expect_advice(Gram(apart), "without Gram()")
  expect_advice(hsic(Gram(as.matrix(apart)), 1:47), "Use Distances", hsic(Distances(as.matrix(apart)), 1:47))
})
