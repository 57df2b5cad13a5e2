#' One sentence for a paper
#'
#' The same sentence as Python's `result.report()`: the test, n, effect size, p-value, resamples and seed.
#'
#' @param result The result of a test.
#' @param format Where it will be pasted, so that column names stay text there: `"text"`, `"markdown"`,
#'   `"html"` or `"latex"`.
#' @return One string.
#' @examples
#' report(hsic_indep_test(airquality, "Solar.R", "Ozone"))
#' @export
report <- function(result, format = "text") {
  check_result(result)
  sentences <- attr(result, "display")$report
  if (!is.character(format) || length(format) != 1 || !format %in% names(sentences)) {
    abort("value", "format must be one of ", toString(sQuote(names(sentences), FALSE)), ".")
  }
  sentences[[format]]
}

check_result <- function(result) {
  if (!inherits(result, "hsictest")) {
    abort("type", "Expected the result of one of hsictest's tests, not ", class(result)[1], ".")
  }
}
