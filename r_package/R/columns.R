# Split a vector, matrix, data frame or list of vectors into a named list of vectors.
#
# An object that cannot be tested stays whole, for check_supported() to refuse or a screen to note.
# Each column keeps the times or the row names of what it came from, for pair_rows().
as_columns <- function(values, name) {
  if (is_series(values)) {
    return(lapply(as_columns(series_values(values), name), with_times, series_times(values)))
  }
  if (!is.null(unsupported_kind(values)) || !has_columns(values)) {
    return(one_column(values, name))
  }
  columns <- split_columns(if (is.matrix(values)) matrix_columns(values) else values, name)
  if (is.data.frame(values)) lapply(columns, with_labels, row_labels(values)) else columns
}

split_columns <- function(values, name) {
  labels <- if (is.null(names(values))) character(length(values)) else names(values)
  unnamed <- !nzchar(labels)
  labels[unnamed] <- if (length(values) == 1) name else paste0(name, which(unnamed))
  do.call(c, unname(Map(split_if_matrix, values, labels)))
}

# Some columns of the data. Those of a data frame are paired by it, whatever names they hold.
table_columns <- function(table, names, role) {
  columns <- split_columns(as.list(table)[names], role)
  if (is.data.frame(table)) lapply(columns, with_labels, NULL) else columns
}

has_columns <- function(values) {
  is.matrix(values) || is.data.frame(values) ||
    (is.list(values) && !is.object(values) && any(lengths(values) > 1))
}

one_column <- function(values, name) {
  stats::setNames(list(if (inherits(values, "integer64")) read_integer64(values) else values), name)
}

matrix_columns <- function(values) {
  # Taking a column drops most classes, and with them any sign that the numbers are not plain.
  is_special <- inherits(values, "integer64") || !is.null(unknown_class(values))
  column <- function(k) {
    if (is_special) special_column(values, k) else values[, k]
  }
  stats::setNames(lapply(seq_len(ncol(values)), column), colnames(values))
}

special_column <- function(values, k) {
  if (inherits(values, "integer64")) {
    return(structure(unclass(values)[, k], class = "integer64"))
  }
  column <- replace(unclass(values), is.na(values), NA)[, k]
  structure(column, class = "hsictest_unknown", origin = unknown_class(values))
}

# The parts of a column that is itself a matrix or a data frame are numbered after it.
split_if_matrix <- function(column, label) {
  if (is_series(column)) {
    return(lapply(split_if_matrix(series_values(column), label), with_times, series_times(column)))
  }
  if (length(dim(column)) < 2 || !is.null(unsupported_kind(column))) {
    return(one_column(column, label))
  }
  is_dense <- is.matrix(column) || is.data.frame(column)
  column <- if (is_dense) column else as.matrix(column)
  parts <- if (is.matrix(column)) matrix_columns(column) else as.list(column)
  columns <- split_columns(unname(parts), label)
  if (is.data.frame(column)) lapply(columns, with_labels, row_labels(column)) else columns
}

# The `data` of a call that names its columns.
as_table <- function(data) {
  check_supported(list(data = data))
  if (is.matrix(data)) {
    data <- matrix_table(if (is_series(data)) series_values(data) else data)
  }
  if (!is.list(data) || is.null(names(data))) {
    refuse_as_table(data)
  }
  data
}

refuse_as_table <- function(data) {
  if (is.list(data)) {
    abort("type", "data is a list without names. Name its elements, as in list(a = x, b = y).")
  }
  abort(
    "type", "data must be a data frame or a named list, not ", class(data)[1], ".",
    if (is_text(data)) " Pass it without quotes; if it is a file, read that first, as with read.csv().",
    if (is.atomic(data) && length(data) > 1) " Join vectors with data.frame()."
  )
}

matrix_table <- function(values) {
  if (is.null(unknown_class(values))) {
    return(as.data.frame(values))
  }
  table <- as.data.frame(unclass(values))
  table[] <- matrix_columns(values)
  table
}

# Whether two columns hold the same values, wherever their rows came from.
is_same_column <- function(first, second) {
  bare <- function(column) {
    if (is.atomic(column) && length(column)) with_times(with_labels(column, NULL), NULL) else column
  }
  identical(bare(first), bare(second))
}
