# reticulate corrupts missing values and cannot always pass matrices, so data goes as little-endian doubles.

as_bytes <- function(values) {
  writeBin(as.vector(as.double(values)), raw(), endian = "little")
}

as_utf8 <- function(text) {
  # In the C locale R does not know that unmarked text is UTF-8, and would spell out its bytes.
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  Encoding(text[unmarked]) <- "UTF-8"
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

encode_column <- function(values, name) {
  encoded <- if (is.factor(values) || is.character(values)) {
    encode_labels(values)
  } else if (inherits(values, c("Date", "POSIXt"))) {
    seconds <- as.double(values) * if (inherits(values, "Date")) 86400 else 1
    list(kind = "seconds since 1970", values = as_bytes(seconds))
  } else if (inherits(values, "difftime")) {
    list(kind = "number", values = as_bytes(as.double(values, units = "secs")))
  } else if (typeof(values) %in% c("logical", "integer", "double")) {
    list(kind = if (is.logical(values)) "logical" else "number", values = as_bytes(values))
  } else {
    list(kind = typeof(values))
  }
  c(list(name = as_utf8(name)), encoded)
}

encode_labels <- function(values) {
  kind <- if (is.ordered(values)) "ordered" else if (is.factor(values)) "factor" else "text"
  levels <- if (is.factor(values)) levels(values) else unique(as.vector(values))
  levels <- levels[!is.na(levels)]
  list(kind = kind, values = as_bytes(match(as.character(values), levels)), levels = as.list(as_utf8(levels)))
}

# Split a vector, matrix, data frame or list of vectors into a named list of vectors.
as_columns <- function(values, name) {
  if (length(dim(values)) > 2) {
    abort("type", "'", name, "' has ", length(dim(values)), " dimensions. Pass a vector or a matrix.")
  }
  if (is.matrix(values)) {
    values <- stats::setNames(lapply(seq_len(ncol(values)), function(k) values[, k]), colnames(values))
  } else if (!is.data.frame(values) && (!is.list(values) || is.object(values) || all(lengths(values) < 2))) {
    return(stats::setNames(list(values), name))
  }
  labels <- if (is.null(names(values))) character(length(values)) else names(values)
  unnamed <- !nzchar(labels)
  labels[unnamed] <- if (length(values) == 1) name else paste0(name, which(unnamed))
  do.call(c, unname(Map(split_if_matrix, values, labels)))
}

split_if_matrix <- function(column, label) {
  if (length(dim(column)) < 2) {
    return(stats::setNames(list(column), label))
  }
  as_columns(unname(as.matrix(column)), label)
}

# Columns outside `used` are sent by name alone, which lets Python suggest the nearest to a misspelt one.
encode_table <- function(columns, used = names(columns)) {
  encode_one <- function(values, name) {
    if (name %in% used) encode_column(values, name) else list(name = as_utf8(name), kind = "unused")
  }
  list(type = "table", columns = unname(Map(encode_one, columns, names(columns))))
}

encode_options <- function(options) {
  Map(encode_option, options, names(options))
}

encode_option <- function(value, name) {
  if (is.object(value) || is.function(value)) {
    return(encode_object(value, name))
  }
  if (is.matrix(value)) {
    value <- asplit(value, 1)
  }
  if (is.list(value) || length(value) > 1) {
    return(lapply(unname(as.list(value)), encode_option, name))
  }
  encode_scalar(as.vector(value), name)
}

encode_scalar <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (length(value) == 0) {
    return(list())
  }
  if (is.na(value)) {
    # In a bandwidth, NA stands for a column of labels.
    return(if (name %in% c("bandwidth", "bandwidths")) NULL else abort("value", name, " must not be NA."))
  }
  if (is.character(value)) as_utf8(value) else value
}

encode_object <- function(value, name) {
  if (inherits(value, "hsictest_collection")) {
    return(c(list(type = "collection"), unclass(value)))
  }
  if (inherits(value, "hsictest_calibration")) {
    return(list(type = "calibration", file = value$file))
  }
  if (is.data.frame(value)) {
    return(encode_option(as.matrix(value), name))
  }
  abort("type", name, " cannot be of class ", class(value)[1], ". See the function's help page.")
}

# Drawing the seed from R's generator makes set.seed() repeat a call.
seed_from <- function(rng) {
  if (is.null(rng)) sample.int(.Machine$integer.max, 1L) else rng
}
