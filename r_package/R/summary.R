#' @rdname hsictest-methods
#' @export
summary.hsictest <- function(object, ...) {
  display <- display_with_interval(object)
  rendered <- c(display$summary, list(facts = display$facts))
  structure(display$facts, rendered = rendered, class = c("summary.hsictest", "data.frame"))
}

#' @export
print.summary.hsictest <- function(x, ...) {
  if (is_whole_summary(x)) {
    writeLines(attr(x, "rendered")$text)
  } else if (identical(names(x), c("item", "value")) && nrow(x)) {
    writeLines(summary_lines(paste(x$item), paste(x$value)))
  } else {
    print(as.data.frame(x), right = FALSE, row.names = FALSE)
  }
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.summary.hsictest <- function(x, ...) { # nolint: object_name_linter.
  table <- if (is_whole_summary(x)) attr(x, "rendered")$markdown else markdown_table(x)
  knitr::asis_output(paste0("\n\n", table, "\n\n"))
}

# Filtering and editing keep attributes, so the rendered text may no longer be that of the rows.
is_whole_summary <- function(x) {
  rendered <- attr(x, "rendered")
  if (is.null(rendered) || !identical(names(x), c("item", "value"))) {
    return(FALSE)
  }
  if (!is.null(rendered$facts)) {
    return(identical(x$item, rendered$facts$item) && identical(x$value, rendered$facts$value))
  }
  # A summary saved by 0.1.0 has its rows only in the text, between two rules.
  squashed <- function(text) gsub("\\s", "", paste(text, collapse = ""))
  nrow(x) > 0 && grepl(squashed(c("==", paste(x$item, x$value), "==")), squashed(rendered$text), fixed = TRUE)
}

summary_lines <- function(items, values, width = 78) {
  labels <- paste0(format(items), "  ")
  indent <- nchar(labels[1], "width")
  wrap <- function(value) {
    paste(strwrap(value, max(width - indent + 1, 20)), collapse = paste0("\n", strrep(" ", indent)))
  }
  paste0(labels, vapply(values, wrap, ""))
}

markdown_table <- function(table) {
  cells <- function(name, column) {
    text <- if (is.character(column)) column else format(column, trim = TRUE, justify = "none")
    c(escape_markdown(name), ":--", escape_markdown(text))
  }
  rows <- do.call(paste, c(unname(Map(cells, names(table), table)), sep = " | "))
  paste(sprintf("| %s |", rows), collapse = "\n")
}

# As Python's escaping.markdown, which is not at hand for a saved result.
escape_markdown <- function(text) {
  text <- gsub("([\\\\`*_{}|$~^#@]|:(?=//))", "\\\\\\1", text, perl = TRUE)
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "[" = "&#91;", "]" = "&#93;")
  for (character in names(entities)) {
    text <- gsub(character, entities[[character]], text, fixed = TRUE)
  }
  gsub("[\r\n]+", " ", text)
}
