#' HSIC test against a simulated null
#'
#' For data whose margins are known. The test is valid only if the data really have those margins, and warns
#' when they plainly do not.
#'
#' @inheritParams hsic_aggregated_test
#' @param null A simulator `function(nobs)` that returns `list(x, y)`, dependent or not; a list of two
#'   functions that each draw one margin, such as `list(rnorm, rexp)`; a calibration from [calibrate_null()];
#'   or `NULL` for ranks, which suits continuous data with one column a side. R's generator is seeded before
#'   each call of a simulator, and the seed is also passed if it has an argument `rng`. A calibration brings
#'   its own options, and any that you pass must agree with them.
#' @param n_resamples The number of null samples that give each pair's distribution.
#' @inherit hsic_indep_test return
#' @examples
#' x <- rnorm(50)
#' hsic_theoretical_test(x, x^2 + rnorm(50), n_resamples = 2000, n_correction = 500)
#' @export
hsic_theoretical_test <- function(data = NULL, x = NULL, y = NULL, null = NULL, bandwidths = "diagonal",
                                  weights = NULL, correction = "two-stage", n_resamples = 20000,
                                  n_correction = 5000, alpha = 0.05, missing = "drop", rng = NULL,
                                  n_jobs = NULL, progress = NULL, subset = NULL,
                                  na.action = NULL, formula = NULL) { # nolint: object_name_linter.
  call_with_sides("hsic_theoretical_test", environment(), parent.frame(), list(null = encode_null(null)))
}
