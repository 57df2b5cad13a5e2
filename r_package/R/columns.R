# Split a vector, matrix, data frame or list of vectors into a named list of vectors.
#
# An object that cannot be tested stays whole, for check_supported() to refuse or a screen to note.
as_columns <- function(values, name) {
  if (!is.null(unsupported_kind(values)) || !has_columns(values)) {
    return(one_column(values, name))
  }
  if (is.matrix(values)) {
    values <- matrix_columns(values)
  }
  labels <- if (is.null(names(values))) character(length(values)) else names(values)
  unnamed <- !nzchar(labels)
  labels[unnamed] <- if (length(values) == 1) name else paste0(name, which(unnamed))
  do.call(c, unname(Map(split_if_matrix, values, labels)))
}

has_columns <- function(values) {
  is.matrix(values) || is.data.frame(values) ||
    (is.list(values) && !is.object(values) && any(lengths(values) > 1))
}

one_column <- function(values, name) {
  stats::setNames(list(if (inherits(values, "integer64")) read_integer64(values) else values), name)
}

matrix_columns <- function(values) {
  column <- function(k) {
    if (inherits(values, "integer64")) structure(unclass(values)[, k], class = "integer64") else values[, k]
  }
  stats::setNames(lapply(seq_len(ncol(values)), column), colnames(values))
}

# The parts of a column that is itself a matrix or a data frame are numbered after it.
split_if_matrix <- function(column, label) {
  if (length(dim(column)) < 2 || !is.null(unsupported_kind(column))) {
    return(one_column(column, label))
  }
  is_dense <- is.matrix(column) || is.data.frame(column)
  column <- if (is_dense) column else as.matrix(column)
  parts <- if (is.matrix(column)) matrix_columns(column) else as.list(column)
  as_columns(structure(unname(parts), class = "data.frame"), label)
}

# The `data` of a call that names its columns.
as_table <- function(data) {
  check_supported(list(data = data))
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.list(data) || is.null(names(data))) {
    abort(
      "type", "data must be a data frame or a named list, not ", class(data)[1], ".",
      if (is_text(data)) " Pass it without quotes; if it is a file, read that first, as with read.csv().",
      if (is.atomic(data) && length(data) > 1) " Join vectors with data.frame()."
    )
  }
  data
}
