#' Test many columns, and adjust for their number
#'
#' `hsic_screen()` tests each column against `y`, and `hsic_pairwise()` every pair, as [hsic_indep_test()]
#' would. A column that cannot be tested gets a row with a note, and stays out of the adjustment.
#'
#' @inheritParams hsic_indep_test
#' @param data A data frame.
#' @param y The column, or columns, that every test shares.
#' @param x,columns The columns to test. By default all but `y`, `strata` and `clusters`.
#' @param adjust A method of [stats::p.adjust()] or of statsmodels' `multipletests`, or `NULL` for none.
#' @param n_resamples The most permutations for one test. By default, enough for a lone discovery to pass the
#'   adjustment.
#' @param early_stop Whether to stop resampling a test once its outcome is clear. Every p-value stays valid.
#' @return A data frame, most significant first: `x`, `y`, `statistic`, `effect_size`, `pvalue`,
#'   `pvalue_adjusted`, `reject`, `nobs` and `note`. Its attribute `seed` repeats it.
#' @examples
#' hsic_screen(airquality, "Ozone")
#' hsic_pairwise(iris, adjust = "holm", strata = "Species")
#' @export
hsic_screen <- function(data, y, x = NULL, adjust = "fdr_bh", n_resamples = NULL, alpha = 0.05,
                        missing = "drop", strata = NULL, clusters = NULL, early_stop = TRUE, rng = NULL,
                        n_jobs = NULL, progress = NULL) {
  call_with_table("hsic_screen", environment(), parent.frame(), if (!is.null(x)) c(y, x))
}

#' @rdname hsic_screen
#' @export
hsic_pairwise <- function(data, columns = NULL, adjust = "fdr_bh", n_resamples = NULL, alpha = 0.05,
                          missing = "drop", strata = NULL, clusters = NULL, early_stop = TRUE, rng = NULL,
                          n_jobs = NULL, progress = NULL) {
  call_with_table("hsic_pairwise", environment(), parent.frame(), columns)
}

call_with_table <- function(name, frame, caller, used) {
  table <- as_table(argument_value("data", frame, caller))
  arguments <- mget(setdiff(names(formals(get(name, topenv()))), "data"), frame)
  columns <- as_columns(structure(as.list(table), class = "data.frame"), "data")
  groups <- Filter(Negate(is.null), arguments[c("strata", "clusters")])
  groups <- Map(group_columns, groups, names(groups), list(table))
  lapply(groups, check_supported)
  target <- if (is.character(arguments[["y"]])) columns[intersect(arguments[["y"]], names(columns))]
  warn_if_grouped(list(table), c(groups, list(y = target)), name)
  options <- arguments[setdiff(names(arguments), c("strata", "clusters"))]
  options$rng <- seed_from(options$rng)
  options["adjust"] <- list(python_adjustment(options$adjust))
  data <- encode_table(columns, if (is.null(used)) names(columns) else used)
  data$is_series <- holds_series(frame$data)
  call_python(name, c(list(data = data), lapply(groups, encode_table), encode_options(options)))
}

python_adjustment <- function(adjust) {
  from_r <- list(BH = "fdr_bh", fdr = "fdr_bh", BY = "fdr_by", hochberg = "simes-hochberg", none = NULL)
  if (is.character(adjust) && length(adjust) == 1 && adjust %in% names(from_r)) from_r[[adjust]] else adjust
}
