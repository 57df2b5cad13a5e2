#' Test whether two time series are related, at any of several lags
#'
#' By default, each series loses what its own past, a trend and the seasons predict. What is left of the later
#' one is tested against the earlier one for trends, curves, fine patterns and dependence in the extremes,
#' with one p-value for all lags. That level is approximate. The test checks what the filters left, and a
#' rejection that a shared cycle, shared memory or a few dates could explain comes with a caution. A series
#' that leads another need not cause it.
#'
#' Rows that are missing, or that `subset` leaves out, become gaps, and never shift the lags.
#'
#' @inheritParams hsic_indep_test
#' @param data,x,y The two series, as in [hsic_indep_test()]. `ts`, zoo and xts objects are aligned by their
#'   times.
#' @param lags One number stands for all lags from 0 to it; several, or a list such as `list(2)`, name them.
#'   At lag 2, x is paired with the y of two steps later, so x leads. At a negative lag, y leads.
#'   The sign is the opposite of that in [stats::ccf()], where x leads at a negative lag.
#' @param period The steps in each cycle of seasons, such as `c(24, 168)` for hours. By default a `ts`
#'   object's frequency, or all that the dates imply and the length allows: the day, the week and the year, in
#'   local time. A further cycle that both series clearly show is taken out too, unless `period = 1`.
#' @param given Columns known in advance, such as a holiday flag or a price rise, which are taken out of both
#'   series: their names, or their values. In a formula they follow a bar.
#' @param time A column of evenly spaced dates or numbers, or their values, by which the rows are sorted. Gaps
#'   are allowed. `yearmon`, `yearqtr` and the `time()` of a `ts` count as dates. By default the times are
#'   those of the series, and without any the rows are taken in their order.
#' @param null `"filtered"`, or `"shift"` for the truncated time-shift test of one lag. That fits nothing and
#'   has less power, but its level is guaranteed if y is stationary.
#' @param n_resamples The number of resamples; for `"shift"`, the most shifts.
#' @param result A result of `hsic_series_test()`.
#' @return As from [hsic_indep_test()], with the strongest `lag`. `lag_frame()` gives a row for each lag:
#'   `lag`, `leads`, `nobs`, `effect_size`, `pvalue`, `pvalue_adjusted` by Holm's method, `reject` and `note`.
#' @examples
#' result <- hsic_series_test(BJsales.lead, BJsales, lags = -5:5)
#' result
#' lag_frame(result)
#' hsic_series_test(Seatbelts, "PetrolPrice", "drivers", lags = 3, given = "law")
#' @export
hsic_series_test <- function(data = NULL, x = NULL, y = NULL, lags = 0, period = NULL, time = NULL,
                             null = "filtered", n_resamples = 999, alpha = 0.05, missing = "drop",
                             early_stop = FALSE, rng = NULL, n_jobs = NULL, progress = NULL, subset = NULL,
                             na.action = NULL, formula = NULL, given = NULL) { # nolint: object_name_linter.
  call_with_sides("hsic_series_test", environment(), parent.frame())
}

#' @rdname hsic_series_test
#' @export
lag_frame <- function(result) {
  frame <- if (inherits(result, "hsictest")) attr(result, "display")[["lags"]]
  if (is.null(frame)) {
    abort("value", "This is no result of hsic_series_test(), and so has no lags.")
  }
  with_note(frame, result)
}

# `times` are those that the series carry. With none, each row is sent with its position, so that leaving rows
# out moves no other.
encode_series <- function(parts, times, subset, na_action) {
  name <- names(parts$time)
  if (!is.null(parts$time)) {
    times <- if (length(parts$time) == 1) times_in(parts$time[[1]])
  } else if (is.null(times) || is.character(times$values)) {
    name <- "the order of the rows"
    times <- list(values = seq_along(parts$x[[1]]), frequency = 1)
  } else {
    name <- "the index"
  }
  column <- if (!is.null(times)) time_column(times)
  if (!is.null(column)) {
    parts$time <- stats::setNames(list(column$values), name)
  }
  encoded <- encode_rows(read_classes(parts), subset, na_action, is_series = FALSE)
  encoded$time$period <- column$period
  encoded
}
