# cbind() turns factors into their codes, dates into days, and numbers into text. Where the call itself is in
# view, its columns are bound without that loss.

is_cbind <- function(expression) {
  called(unwrapped(expression)) == "cbind"
}

unwrapped <- function(expression) {
  if (called(expression) %in% c("(", "I") && length(expression) == 2) {
    return(unwrapped(expression[[2]]))
  }
  expression
}

keeping_types <- function(expression) {
  if (!is_cbind(expression)) {
    return(expression)
  }
  as.call(c(bind_columns, lapply(as.list(unwrapped(expression))[-1], keeping_types)))
}

# The value of one argument of the function whose environment is `frame`.
argument_value <- function(name, frame, caller) {
  expression <- do.call(substitute, list(as.name(name), frame))
  # An argument that came through `...` belongs to some other environment than the caller's.
  if (is_cbind(expression) && any(vapply(as.list(call_of(frame)), identical, logical(1), expression))) {
    return(eval(keeping_types(expression), caller))
  }
  get(name, frame)
}

bind_columns <- function(..., deparse.level = 1) { # nolint: object_name_linter.
  pieces <- list(...)
  present <- !vapply(pieces, is.null, logical(1))
  labels <- vapply(as.list(substitute(list(...)))[-1], deparse1, "")
  labels[nzchar(names(pieces))] <- names(pieces)[nzchar(names(pieces))]
  # cbind() pairs by position, and keeps only the first names.
  check_labels(stats::setNames(lapply(pieces, row_labels), labels))
  check_lagged(stats::setNames(pieces, labels)[!vapply(pieces, is_series, logical(1))])
  if (binds_without_loss(pieces[present])) {
    return(cbind(..., deparse.level = deparse.level))
  }
  columns <- do.call(c, unname(Map(as_columns, pieces[present], labels[present])))
  check_supported(columns)
  rows <- max(lengths(columns))
  if (!all(lengths(columns) %in% c(1, rows))) {
    abort(
      "value", "The columns in cbind() have ", toString(lengths(columns)), " rows. Give each one value a row."
    )
  }
  columns <- lapply(columns, function(column) if (length(column) == rows) column else rep(column, rows))
  bound <- list2DF(stats::setNames(columns, make.unique(names(columns))))
  # The class keeps its automatic row names from being taken for labels.
  structure(bound, class = c("hsictest_bound", "data.frame"))
}

binds_without_loss <- function(pieces) {
  is_plain <- function(piece) {
    is_special <- inherits(piece, "integer64") || is_labelled(piece) || !is.null(unknown_class(piece))
    is.numeric(piece) && !is_special && is.null(unsupported_kind(piece))
  }
  # Data frames keep their types, and time series are lined up by date.
  any(vapply(pieces, inherits, logical(1), c("data.frame", "zoo"))) ||
    length(unique(Filter(length, lapply(pieces, attr, "tsp")))) > 1 ||
    all(vapply(pieces, is_plain, logical(1)))
}
