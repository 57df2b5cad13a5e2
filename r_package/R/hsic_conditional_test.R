#' Test whether x and y are related once covariates are allowed for
#'
#' Each side is regressed flexibly on the covariates, and what is left is tested for trends, curves, fine
#' patterns, dependence in the extremes, and links that change with a covariate. The rows, or clusters of
#' them, must be independent. The level is approximate: no test has an exact one given numbers. The test
#' checks whether neighbouring rows share what the regressions missed, widens them if so, and gives a caution
#' if that does not help.
#'
#' Without clusters, if the covariates are all factors, text or two-valued, and at least 80% of the rows share
#' theirs with another row, this is [hsic_indep_test()] with them as `strata`, whose level is exact.
#'
#' @inheritParams hsic_indep_test
#' @param data,x,y The two sides, as in [hsic_indep_test()]. In a formula the covariates follow a bar:
#'   `y ~ x | age + site`.
#' @param given The covariates: columns, as in `"age"`, `c(age, site)`, `~ age + site` or `3:4`, or their
#'   values.
#' @param strata Further covariates whose values are only labels, such as the number of a site.
#' @param clusters Groups of any sizes whose rows may depend on each other in any way, such as the units of a
#'   panel. Put a panel's time among the covariates. To compare each unit only with itself, pass it as
#'   `strata` too.
#' @param n_resamples The number of resamples. The smallest possible p-value is `1 / (n_resamples + 1)`.
#' @return As from [hsic_indep_test()]. The effect size is of what remains after the covariates.
#' @examples
#' hsic_conditional_test(Ozone ~ Wind | Temp + Solar.R, airquality)
#' hsic_conditional_test(quakes, mag, depth, given = stations)
#' hsic_conditional_test(weight ~ Diet | Time, ChickWeight, clusters = Chick)
#' @export
hsic_conditional_test <- function(data = NULL, x = NULL, y = NULL, given = NULL, n_resamples = 999,
                                  alpha = 0.05, missing = "drop", strata = NULL, early_stop = FALSE,
                                  rng = NULL, n_jobs = NULL, progress = NULL, subset = NULL,
                                  na.action = NULL, formula = NULL, # nolint: object_name_linter.
                                  clusters = NULL) {
  call_with_sides("hsic_conditional_test", environment(), parent.frame())
}

check_covariates <- function(parts) {
  if (is.null(parts$given)) {
    abort(
      "type", "Name the covariates, as in y ~ x | age + site or given = \"age\". To test without any, call ",
      "hsic_indep_test()."
    )
  }
}
