#' An interval for the effect size
#'
#' The population's effect size at the scale that the test selected. It is not a second test: it can include 0
#' where the test rejects. The default, single, aggregated and conditional tests have one, under every design.
#'
#' A result keeps the columns that were tested, and the interval repeats the test from those and its seed. So
#' it also works after [readRDS()], but needs Python. [results_table()] shows it where it is quick. So do
#' `summary()` and [report()], once this session has started Python, as any test does.
#'
#' @param object A result.
#' @param parm,... Not used.
#' @param level The confidence level.
#' @return A matrix with one row: the lower and the upper end, from 0 to 1.
#' @examples
#' confint(hsic_indep_test(airquality, "Solar.R", "Ozone"))
#' @importFrom stats confint
#' @export
confint.hsictest <- function(object, parm, level = 0.95, ...) {
  check_level(level, if (!missing(parm)) parm)
  if (identical(attr(object, "display")[["interval"]], "none")) {
    abort("value", rules()$without_interval)
  }
  if (is.null(attr(object, "arguments"))) {
    abort(
      "value", "There is no interval, as this result does not hold its data: it is from an earlier release, ",
      "or was made in Python. Run the test again."
    )
  }
  ends <- 100 * c(1 - level, 1 + level) / 2
  labels <- list("effect size", paste(format(ends, trim = TRUE, digits = 3), "%"))
  matrix(repeat_test("interval", object, level = level), 1, dimnames = labels)
}

# confint(result, 0.9) passes the level as `parm`.
check_level <- function(level, parm) {
  if (is.numeric(parm) && isTRUE(any(parm > 0 & parm < 1))) {
    abort("value", "Give the confidence level by name, as in confint(result, level = ", parm[1], ").")
  }
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    abort("value", "level must be one number between 0 and 1.")
  }
}

# Keep what it takes to repeat the test, where that gives an interval.
with_arguments <- function(result, name, arguments) {
  if (!isTRUE(attr(result, "display")[["interval"]] %in% c("quick", "slow"))) {
    return(result)
  }
  kept <- sort(setdiff(names(arguments), c("source", "n_jobs", "progress", "rng")), method = "radix")
  structure(result, arguments = c(list(test = name, rng = result$seed), arguments[kept]))
}

repeat_test <- function(name, result, ...) {
  call_python(name, c(attr(result, "arguments"), list(statistic = unname(result$statistic), ...)))
}

# A result's display, with the interval if that is quick. Showing a saved result never starts Python.
display_with_interval <- function(result) {
  display <- attr(result, "display")
  is_quick <- identical(display[["interval"]], "quick") && !is.null(state$bridge)
  if (!is_quick || is.null(attr(result, "arguments"))) {
    return(display)
  }
  texts <- tryCatch(
    repeat_test("texts_with_interval", result, cautions = as.list(as_utf8(result$cautions))),
    hsictest_error = function(error) list()
  )
  replace(display, names(texts), texts)
}
