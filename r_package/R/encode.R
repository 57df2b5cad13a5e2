# reticulate corrupts missing values and cannot always pass matrices, so data goes as little-endian doubles.

as_bytes <- function(values) {
  writeBin(as.vector(as.double(values)), raw(), endian = "little")
}

encode_doubles <- function(values) list(type = "doubles", values = as_bytes(values))

as_utf8 <- function(text) {
  # In the C locale R does not know that unmarked text is UTF-8, and would spell out its bytes.
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  Encoding(text[unmarked]) <- "UTF-8"
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

encode_column <- function(values, name) {
  encoded <- if (!is.null(unsupported_kind(values))) {
    list(kind = unsupported_kind(values))
  } else if (is.factor(values) || is.character(values)) {
    encode_labels(values)
  } else if (inherits(values, c("Date", "POSIXt"))) {
    encode_times(values)
  } else if (inherits(values, "difftime")) {
    list(kind = "number", values = as_bytes(as.double(values, units = "secs")), unit = units(values))
  } else if (typeof(values) %in% c("logical", "integer", "double")) {
    list(kind = if (is.logical(values)) "logical" else "number", values = as_bytes(values))
  } else {
    list(kind = typeof(values))
  }
  c(list(name = as_utf8(name)), encoded)
}

encode_times <- function(values) {
  seconds <- if (inherits(values, "Date")) 86400 * as.double(values) else as.double(values)
  zone <- if (inherits(values, "POSIXt")) time_zone(values)
  list(kind = "seconds since 1970", values = as_bytes(seconds), zone = if (!anyNA(zone)) zone)
}

encode_labels <- function(values) {
  if (is.factor(values)) {
    kind <- if (is.ordered(values)) "ordered" else "factor"
    if (inherits(values, "hsictest_integer64")) kind <- "integer64"
    values <- with_na_level_named(values)
    levels <- levels(values)
  } else {
    kind <- "text"
    levels <- unique(as.vector(values))
  }
  levels <- levels[!is.na(levels)]
  list(kind = kind, values = as_bytes(match(as.character(values), levels)), levels = as.list(as_utf8(levels)))
}

# After addNA(), NA is a level and its rows are not missing.
with_na_level_named <- function(values) {
  levels <- levels(values)
  if (anyNA(levels) && anyNA(levels[as.integer(values)[!is.na(values)]])) {
    levels[is.na(levels)] <- utils::tail(make.unique(c(levels[!is.na(levels)], "<NA>")), 1)
  }
  structure(values, levels = levels)
}

# Columns outside `used` are sent by name alone, which lets Python suggest the nearest to a misspelt one.
encode_table <- function(columns, used = names(columns)) {
  encode_one <- function(values, name) {
    if (name %in% used) encode_column(values, name) else list(name = as_utf8(name), kind = "unused")
  }
  list(type = "table", columns = unname(Map(encode_one, columns, names(columns))))
}

encode_options <- function(options) {
  # R's -1 is a double, and Python counts back from all cores only for an integer.
  n_jobs <- options[["n_jobs"]]
  if (is.double(n_jobs) && isTRUE(n_jobs == suppressWarnings(as.integer(n_jobs)))) {
    options$n_jobs <- as.integer(n_jobs)
  }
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
  is_builder <- is.function(value) && name == "bandwidths"
  abort(
    "type", name, " cannot be of class ", class(value)[1], ". ",
    if (is_builder) "Call it, as in bandwidths_grid()." else "Pass plain numbers or text; see the help page."
  )
}

# Drawing the seed from R's generator makes set.seed() repeat a call.
seed_from <- function(rng) {
  if (is.null(rng)) sample.int(.Machine$integer.max, 1L) else rng
}
