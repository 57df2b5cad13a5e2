#' The HSIC statistic
#'
#' Measures dependence by the Hilbert-Schmidt independence criterion, without a test.
#'
#' @inheritParams hsic_single_test
#' @param estimator `"unbiased"`, which can be negative, or `"biased"`, which most other tools report.
#' @param scale `"unit"` for kernels of height 1, `"density"` for kernels that integrate to 1, or
#'   `"correlation"` for a value that is at most 1.
#' @return One number.
#' @examples
#' hsic(iris, "Species", c("Petal.Length", "Petal.Width"), scale = "correlation")
#' @export
hsic <- function(data = NULL, x = NULL, y = NULL, bandwidth = "sd", kernel = "gaussian",
                 estimator = "unbiased", scale = "unit", transform = NULL, standardize = TRUE,
                 missing = "drop", subset = NULL, na.action = NULL, # nolint: object_name_linter.
                 formula = NULL) {
  call_with_sides("hsic", environment(), parent.frame())
}
