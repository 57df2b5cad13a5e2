#' Test whether several variables are mutually independent
#'
#' That is more than independence pair by pair. The test looks at two, three, four and all variables at a
#' time, at several bandwidths, on ranks; and at the extremes of pairs. Its level is exact, provided the rows
#' are exchangeable. Its time is quadratic in the rows, of which it takes 10,000.
#'
#' @inheritParams hsic_indep_test
#' @param data A data frame.
#' @param variables The names or positions of columns, or a list such as `list("a", c("b", "c"))` for
#'   variables of several columns. By default every column but `strata` and `clusters`.
#' @param bandwidths One for each variable, in its units. The test is then that of dHSIC alone, on the values
#'   as they are.
#' @param formula In place of `variables`: `~ a + b + c`. Strata may follow a bar.
#' @return As from [hsic_indep_test()], with `variable_names`, a list of each variable's columns. Its reports
#'   name the order of interaction that was strongest.
#' @examples
#' hsic_joint_test(trees)
#' hsic_joint_test(quakes[1:200, ], list(c(lat, long), depth, mag))
#' @export
hsic_joint_test <- function(data, variables = NULL, bandwidths = NULL, n_resamples = 999, alpha = 0.05,
                            missing = "drop", strata = NULL, clusters = NULL, early_stop = FALSE, rng = NULL,
                            n_jobs = NULL, progress = NULL, subset = NULL, formula = NULL) {
  call_with_table("hsic_joint_test", "variables", environment(), parent.frame())
}

# The columns' names, gathered into variables as they were written.
as_variables <- function(chosen, columns) {
  if (is_list_of_names(chosen)) lapply(chosen, as.list) else if (!is.null(columns)) as.list(columns)
}
