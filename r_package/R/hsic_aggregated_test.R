#' HSIC test at several bandwidths at once
#'
#' The defaults are the aggregated procedure of Albert, Laurent, Marrel and Meynaoui. With several columns a
#' side, their bandwidths also need `standardize = FALSE`.
#'
#' @inheritParams hsic_single_test
#' @param bandwidths `"diagonal"`, `"grid"`, `"sobolev"`, `"nikolskii"` or `"star"`; a collection such as
#'   [bandwidths_grid()]; or pairs in the data's units, as a list or a two-column matrix.
#' @param weights `NULL` for the collection's own, `"uniform"`, `"exponential"`, or a positive
#'   share for each pair.
#' @param correction `"two-stage"`, the paper's, whose level is up to `alpha + 1 / (n_correction + 1)`;
#'   or `"pooled"`, whose level is exact.
#' @param n_correction The number of further resamples that correct for trying several pairs.
#' @inherit hsic_indep_test return
#' @examples
#' hsic_aggregated_test(faithful, "waiting", "eruptions", bandwidths = bandwidths_grid(3))
#' @export
hsic_aggregated_test <- function(data = NULL, x = NULL, y = NULL, bandwidths = "diagonal", weights = NULL,
                                 correction = "two-stage", transform = NULL, standardize = TRUE,
                                 n_resamples = 3000, n_correction = 500, alpha = 0.05, missing = "drop",
                                 strata = NULL, clusters = NULL, early_stop = FALSE, rng = NULL,
                                 n_jobs = NULL, progress = NULL, subset = NULL,
                                 na.action = NULL, formula = NULL) { # nolint: object_name_linter.
  call_with_sides("hsic_aggregated_test", environment(), parent.frame())
}
