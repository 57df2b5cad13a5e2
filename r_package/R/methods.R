#' Show and tabulate a result
#'
#' These also work on a result read back with [readRDS()]. Only its [interval][confint.hsictest] needs Python.
#'
#' `summary()` gives a two-column data frame. Printed in an R Markdown chunk it becomes a table in which
#' column names stay text. It also works in [knitr::kable()], which escapes them for
#' `format = "html"` or `"latex"`. A summary that was filtered or changed prints the rows that it now has.
#'
#' @param x,object A result.
#' @param conf.int,conf.level Whether to add the interval as `conf.low` and `conf.high`, and at which level.
#' @param row.names,optional,... Not used. `plot()` warns of any that it is given, such as `xlab` or `col`.
#' @return `as.data.frame()`, `tidy()` and `glance()` each give one row, whose `note` holds the result's
#'   `cautions`. `plot()` and `print()` return `x`, invisibly.
#' @examples
#' result <- hsic_indep_test(airquality, "Solar.R", "Ozone")
#' summary(result)
#' tidy(result)
#' plot(result)
#' @name hsictest-methods
NULL

#' @rdname hsictest-methods
#' @export
print.hsictest <- function(x, ...) {
  writeLines(attr(x, "display")$short)
  invisible(x)
}

#' @rdname hsictest-methods
#' @export
as.data.frame.hsictest <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  members <- c(
    "pvalue", "reject", "alpha", "effect_size", "nobs", "nobs_dropped", "nobs_fixed", "method",
    "n_resamples", "seed"
  )
  sides <- list(x = toString(x$x_names), y = toString(x$y_names))
  with_note(data.frame(sides, statistic = unname(x$statistic), x[members]), x)
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @rdname hsictest-methods
#' @method tidy hsictest
#' @export
tidy.hsictest <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name_linter.
  members <- c("estimate", "statistic", "p.value", "parameter", "method", "alternative")
  row <- data.frame(lapply(x[members], unname))
  if (conf.int) {
    row[c("conf.low", "conf.high")] <- as.list(confint.hsictest(x, level = conf.level))
  }
  as_tibble_if_installed(with_note(row, x))
}

#' @rdname hsictest-methods
#' @method glance hsictest
#' @export
glance.hsictest <- function(x, ...) {
  row <- as.data.frame(x)
  names(row)[names(row) == "pvalue"] <- "p.value"
  as_tibble_if_installed(row)
}

as_tibble_if_installed <- function(frame) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(frame) else frame
}
