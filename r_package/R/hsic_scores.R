#' Score each column by the evidence that it is related to y
#'
#' For feature selection, with the numbers of Python's `hsic_scores`. The tests are those of [hsic_screen()].
#'
#' @inheritParams hsic_indep_test
#' @param X A data frame or matrix with one column for each feature. A column that cannot be tested scores 0,
#'   with a warning.
#' @param y One value for each row of `X`, or several such columns.
#' @param n_resamples The most permutations for one column. By default, enough to pass Bonferroni's adjustment
#'   at `alpha`; a column that has passed it may then end early, with an upper bound for its p-value.
#' @param alpha The level that you will select at, which sets the default `n_resamples`.
#' @param rng A seed. It is fixed by default, so that the same columns are selected again; `NULL` draws one
#'   from R's generator.
#' @return A list of two vectors, named by column and in column order. `scores` is `-log10(pvalues)`, with
#'   more on top to rank the columns that share the smallest p-value. `pvalues` are not adjusted for their
#'   number.
#' @examples
#' found <- hsic_scores(mtcars[-1], mtcars$mpg)
#' head(sort(found$scores, decreasing = TRUE), 3)
#' names(which(p.adjust(found$pvalues, "BH") <= 0.05))
#' @export
hsic_scores <- function(X, y, n_resamples = NULL, alpha = 0.05, # nolint: object_name_linter.
                        missing = "drop", strata = NULL, clusters = NULL, rng = 0, n_jobs = NULL,
                        progress = NULL) {
  frame <- environment()
  caller <- parent.frame()
  passed <- capture_arguments(c("X", "y"), frame, caller)
  features <- value_of(passed$X)
  check_scored(features, passed$y)
  columns <- as_columns(features, "X")
  options <- encode_options(list(
    n_resamples = n_resamples, alpha = alpha, missing = missing, rng = seed_from(rng), n_jobs = n_jobs,
    progress = progress
  ))
  found <- call_python("hsic_scores", c(encode_scored(passed, columns, frame, caller), options))
  lapply(found, stats::setNames, names(columns))
}

encode_scored <- function(passed, columns, frame, caller) {
  features <- value_of(passed$X)
  target <- as_columns(value_of(passed$y), label_of(passed$y, "y"))
  groups <- read_selections(capture_arguments(group_roles, frame, caller), columns)
  parts <- c(list(y = target), Map(group_columns, groups, names(groups), list(columns)))
  lapply(c(list(list(X = features)), parts), check_supported)
  warn_if_grouped(list(features), parts, "hsic_scores")
  paired <- pair_rows(c(list(X = columns), parts))
  encoded <- lapply(read_classes(paired$parts), encode_table)
  encoded$X$is_series <- is_in_time_order(paired$times)
  encoded
}

check_scored <- function(features, y) {
  lacks_values <- any(is.null(features), is_formula(features), is.null(y), is_formula(y$value))
  if (lacks_values || names_one_side(features, y)) {
    abort(
      "type", "hsic_scores(X, y) takes the features, and one value of y for each of their rows. ",
      'To name the columns, call hsic_screen(data, "y") or hsic_screen(y ~ ., data).'
    )
  }
}
