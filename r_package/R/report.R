#' One sentence for a paper
#'
#' The same sentence as Python's `result.report()`: the test, n, effect size with its interval, p-value,
#' resamples and seed. For a screen, pairwise tests or sensitivity indices, it counts and names the
#' significant rows, so it needs the whole table.
#'
#' @param result The result of a test, or the table from one of those.
#' @param format Where it will be pasted, so that column names stay text there: `"text"`, `"markdown"`,
#'   `"html"` or `"latex"`.
#' @return One string.
#' @examples
#' report(hsic_indep_test(airquality, "Solar.R", "Ozone"))
#' @export
report <- function(result, format = "text") {
  sentences <- if (is_table_of_tests(result)) {
    check_whole_table(result)
    call_python("report_of_frame", encode_frame(result))
  } else {
    check_result(result)
    display_with_interval(result)$report
  }
  in_format(sentences, format)
}

# Counting only the rows that were kept would report that every test was significant.
check_whole_table <- function(table) {
  if (nrow(table) != rows_when_made(table)) {
    abort(
      "value", "report() counts the tests, so it needs the table as it was made, with its ",
      rows_when_made(table), " rows; this one has ", nrow(table), ". To show some rows, use results_table()."
    )
  }
}

in_format <- function(texts, format) {
  if (!is.character(format) || length(format) != 1 || !format %in% names(texts)) {
    abort("value", "format must be one of ", toString(sQuote(names(texts), FALSE)), ".")
  }
  texts[[format]]
}

check_result <- function(result) {
  if (!inherits(result, "hsictest")) {
    abort("type", "Expected the result of one of hsictest's tests, not ", class(result)[1], ".")
  }
}
