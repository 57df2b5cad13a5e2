#' A table for a paper
#'
#' The same table as Python's `results_table()`, with rounded numbers, and cautions as footnotes. Column names
#' stay text in every format. In an R Markdown chunk it prints in the document's own format.
#'
#' @param results A result; a list of results, whose names label the rows; or the table from [hsic_screen()],
#'   [hsic_pairwise()] or [hsic_sensitivity()], or some of its rows.
#' @param x Such a table.
#' @param format `"text"`, `"markdown"`, `"html"`, `"latex"` or `"csv"`.
#' @param ... Not used.
#' @return A table that `format()` turns into one string.
#' @examples
#' results_table(hsic_screen(airquality, "Ozone"))
#' by_species <- lapply(split(iris, iris$Species), hsic_indep_test, "Sepal.Length", "Sepal.Width")
#' cat(format(results_table(by_species), "latex"))
#' @export
results_table <- function(results) {
  if (is.data.frame(results)) {
    return(structure(call_python("table_of_frame", encode_frame(results)), class = "hsictest_table"))
  }
  if (inherits(results, "hsictest")) {
    results <- list(results)
  }
  if (!length(results)) {
    abort("value", "results is empty. Give it at least one result.")
  }
  lapply(results, check_result)
  labels <- if (!is.null(names(results))) as.list(as_utf8(names(results)))
  # The table needs Python anyway, and a saved result shows its interval only once that has started.
  bridge()
  rows <- unname(lapply(results, table_row))
  structure(call_python("table_of_results", list(rows = rows, labels = labels)), class = "hsictest_table")
}

#' @rdname results_table
#' @export
format.hsictest_table <- function(x, format = "text", ...) in_format(unclass(x), format)

#' @export
print.hsictest_table <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.hsictest_table <- function(x, ...) { # nolint: object_name_linter.
  table <- if (knitr::is_latex_output()) {
    knitr::raw_block(x$latex, "latex")
  } else if (knitr::is_html_output(excludes = c("markdown", "gfm"))) {
    knitr::raw_block(x$html, "html")
  } else {
    # pandoc drops HTML tags on the way to Word.
    if (knitr::pandoc_to("docx")) gsub("</?sup>", "^", x$markdown) else x$markdown
  }
  knitr::asis_output(paste0("\n\n", table, "\n\n"))
}

table_row <- function(result) {
  row <- display_with_interval(result)[["row"]]
  if (is.null(row)) {
    row <- row_of_earlier_release(result)
  }
  list(
    as_utf8(row$subject), row$nobs, row$effect_size, as_utf8(row$pvalue), as_utf8(row$test),
    as.list(as_utf8(row$remarks)), as.list(row$interval)
  )
}

row_of_earlier_release <- function(result) {
  list(
    subject = result$data.name, nobs = format(result$nobs, big.mark = ","), effect_size = result$effect_size,
    pvalue = format(result$p.value, digits = 3), test = paste0(result$method, "."),
    remarks = sprintf("Caution: %s.", cautions_of(result))
  )
}

encode_frame <- function(frame) {
  remembered <- c("alpha", "seed", "n_resamples", "nobs", "null_hypothesis", "test", "scope", "adjustment")
  # rbind() keeps the attributes of the first table, which need not hold for the others.
  is_stacked <- nrow(frame) > rows_when_made(frame)
  known <- attributes(frame)[intersect(if (is_stacked) "alpha" else remembered, names(attributes(frame)))]
  c(list(table = encode_table(as.list(frame))), encode_options(known))
}
