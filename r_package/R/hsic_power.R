#' Power of a test, by simulation
#'
#' To learn how many rows you need, pass several sizes and take the first whose `ci_low` reaches the power
#' that you want.
#'
#' @inheritParams hsic_indep_test
#' @param simulate A `function(nobs)` that returns `list(x, y)`.
#' @param nobs One or several sample sizes.
#' @param test A function of `(x, y)` that returns a p-value or an `htest`, such as [stats::cor.test()].
#' @param ... Further named arguments for `test`. `strata` and `clusters` give the group of each simulated
#'   row, as in `strata = gl(2, 10)`, so they need a single `nobs`.
#' @param n_simulations The number of samples of each size.
#' @param alpha A p-value at or below this counts as a rejection.
#' @param confidence The coverage of the Clopper-Pearson interval.
#' @return A data frame with a row for each size: `nobs`, `power`, `ci_low`, `ci_high`,
#'   `n_simulations`, `alpha`. [plot()][plot_power] draws it.
#' @examples
#' u_shape <- function(nobs) {
#'   x <- rnorm(nobs)
#'   list(x, x^2 + rnorm(nobs))
#' }
#' hsic_power(u_shape, c(20, 40), n_simulations = 30)
#' hsic_power(u_shape, c(20, 40), test = cor.test, n_simulations = 30)
#' @export
hsic_power <- function(simulate, nobs, test = hsic_indep_test, ..., n_simulations = 1000, alpha = 0.05,
                       confidence = 0.95, rng = NULL, n_jobs = NULL, progress = NULL) {
  if (!is.function(simulate) || !is.function(test)) {
    abort("type", "simulate and test must be functions, without quotes or brackets, as in test = cor.test.")
  }
  latest <- new.env()
  options <- list(
    nobs = nobs, n_simulations = n_simulations, alpha = alpha, confidence = confidence,
    rng = seed_from(rng), n_jobs = n_jobs, progress = progress
  )
  test <- encode_test(test, list(...), latest, nobs)
  functions <- list(simulate = encode_simulator(simulate, latest, test$type == "test"), test = test)
  as_plottable(call_python("hsic_power", c(functions, encode_options(options))), "hsic_power")
}
