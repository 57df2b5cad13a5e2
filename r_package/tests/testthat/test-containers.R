plain <- local({
  set.seed(1)
  shared <- rnorm(60)
  data.frame(a = rnorm(60) + shared / 2, b = rnorm(60) + shared / 2, z = rnorm(60))
})
containers <- list(
  tibble::as_tibble(plain), data.table::as.data.table(plain), as.matrix(plain), as.list(plain), ts(plain),
  zoo::zoo(as.matrix(plain)), xts::xts(plain, as.Date("2020-01-01") + 1:60)
)

test_that("the same data in another container give the same p-value", {
  for (call in alist(
    hsic_indep_test(data, "a", "b"), hsic_indep_test(b ~ a + z, data, subset = z > -1),
    hsic_single_test(data, a, b), hsic_aggregated_test(data, 1, 2), hsic_conditional_test(b ~ a | z, data),
    hsic_series_test(data, "a", "b", lags = 1, period = 1), hsic_joint_test(data), hsic_screen(data, "b"),
    hsic_pairwise(data), hsic_sensitivity(b ~ ., data), hsic_theoretical_test(data, a, b, n_correction = 200),
    hsic_scores(data, plain$b + plain$z)
  )) {
    call[c("n_resamples", "rng")] <- list(199, 1)
    pvalue <- function(data) {
      found <- eval(call)
      c(found[["pvalue"]], found[["pvalues"]])
    }
    expected <- pvalue(plain)
    for (data in containers) {
      expect_identical(pvalue(data), expected, info = paste(deparse1(call), class(data)[1]))
    }
  }
})

test_that("so do its columns as values, and a model that is fitted to it", {
  expected <- hsic_indep_test(plain[1:2], plain$z, n_resamples = 199, rng = 1)$p.value
  residual <- function(data) hsic_residual_test(lm(b ~ a, data), n_resamples = 39, rng = 1)$p.value
  for (data in containers[-(3:4)]) {
    expect_identical(hsic_indep_test(data[, 1:2], data[, 3], n_resamples = 199, rng = 1)$p.value, expected)
    expect_identical(residual(data), residual(plain))
  }
})
