#' Test whether several variables are mutually independent
#'
#' That is more than independence pair by pair. The test looks at two, three, four and all variables at a
#' time, at several bandwidths, on ranks; and at the extremes of pairs. Its level is exact, provided the rows
#' are exchangeable. Its time is quadratic in the rows, of which it takes 10,000.
#'
#' @inheritParams hsic_indep_test
#' @param data A data frame.
#' @param variables The names or positions of columns, or a list such as `list("a", c("b", "c"))` for
#'   variables of several columns. A matrix, such as `cbind(a, b)` or `poly(a, 2)`, is one variable. By
#'   default every column but `strata` and `clusters`.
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

# The names of the `columns`, gathered into variables as they were chosen. A matrix is one variable.
as_variables <- function(chosen, columns, table) {
  if (is.null(columns)) {
    return(NULL)
  }
  sizes <- if (is_list_of_names(chosen)) {
    vapply(chosen, function(names) sum(term_sizes(names, table)), numeric(1))
  } else {
    term_sizes(chosen, table)
  }
  variable <- factor(rep(seq_along(sizes), sizes), seq_along(sizes))
  unname(lapply(split(columns, variable), as.list))
}

# The number of columns in each term of a selection.
term_sizes <- function(selection, table) {
  if (is_computed(selection)) {
    return(selection$sizes)
  }
  # A name that the table lacks is that of one column of a matrix.
  size <- function(term) if (is.null(table[[term]])) 1 else length(split_if_matrix(table[[term]], ""))
  vapply(selection, size, numeric(1), USE.NAMES = FALSE)
}

# By default Python takes each column for a variable, which would split a matrix.
default_variables <- function(table, groups) {
  if (any(vapply(table, NCOL, numeric(1)) > 1)) {
    setdiff(names(table), unlist(lapply(groups, sources_of)))
  }
}
