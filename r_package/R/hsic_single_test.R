#' HSIC test at one bandwidth
#'
#' The defaults are the permutation test of Albert, Laurent, Marrel and Meynaoui, whose level is exact.
#' With several columns a side, their bandwidth also needs `standardize = FALSE`.
#'
#' @inheritParams hsic_indep_test
#' @param bandwidth The standard deviation of the kernel. A rule for each side: `"sd"`, or the `"median"` or
#'   `"mean"` of the non-zero distances. Or one number in the data's units. Or a pair for x and y, such as
#'   `c(0.5, 2)`, or `list(c(0.5, 1), 2)` for one number per column.
#' @param kernel `"gaussian"`, `"laplace"` or `"distance"`. With `standardize = FALSE`, the last gives the
#'   squared distance covariance.
#' @param null `"permutation"`, or an approximation that needs no resampling: `"pearson3"` or `"gamma"`.
#' @param transform `"rank"` to replace each numeric column by its mid-ranks.
#' @param standardize Whether a rule works on standardised columns, which makes it free of units.
#' @inherit hsic_indep_test return
#' @examples
#' hsic_single_test(faithful, "waiting", "eruptions", bandwidth = "median")
#' @export
hsic_single_test <- function(data = NULL, x = NULL, y = NULL, bandwidth = "sd", kernel = "gaussian",
                             null = "permutation", transform = NULL, standardize = TRUE, n_resamples = 999,
                             alpha = 0.05, missing = "drop", strata = NULL, clusters = NULL,
                             early_stop = FALSE, rng = NULL, n_jobs = NULL, progress = NULL, subset = NULL,
                             na.action = NULL, formula = NULL) { # nolint: object_name_linter.
  call_with_sides("hsic_single_test", environment(), parent.frame())
}
