# haven's columns from SPSS, Stata and SAS. They are read from their attributes, as haven may not be loaded.

# Before version 2, haven's class had the name that Hmisc gives to any column with a title.
is_labelled <- function(column) {
  inherits(column, "haven_labelled") || (inherits(column, "labelled") && !is.null(value_labels(column)))
}

value_labels <- function(column) attr(column, "labels", exact = TRUE)

is_declared_missing <- function(column, codes = as.vector(unclass(column))) {
  range <- attr(column, "na_range")
  is_in_range <- if (is.null(range)) FALSE else codes >= range[1] & codes <= range[2]
  !is.na(codes) & (codes %in% attr(column, "na_values") | is_in_range)
}

known_codes <- function(column) replace(as.vector(unclass(column)), is_declared_missing(column), NA)

# Python's verdict on the codes: "labels", "values", or "mixed" for values of which only some have labels.
labelled_reading <- function(column) {
  labels <- value_labels(column)
  if (!length(labels)) {
    return("values")
  }
  codes <- unique(known_codes(column))
  labelled_codes <- labels[!is_declared_missing(column, labels)]
  encode <- function(values) {
    present <- values[!is.na(values)]
    if (is.numeric(codes)) encode_doubles(present) else as.list(as_utf8(as.character(present)))
  }
  call_python("labelled_reading", list(codes = encode(codes), labelled_codes = encode(labelled_codes)))
}

read_labelled <- function(column, takes_labels) {
  codes <- known_codes(column)
  if (!takes_labels || labelled_reading(column) != "labels") {
    return(codes)
  }
  labels <- value_labels(column)
  used <- labels[!is.na(labels) & labels %in% codes]
  structure(match(codes, used), levels = make.unique(names(used)), class = "factor")
}

warn_of_codes <- function(columns) {
  mixed <- Filter(function(column) is_labelled(column) && labelled_reading(column) == "mixed", columns)
  if (length(mixed)) {
    named <- some_of(sQuote(names(mixed), FALSE))
    doubt(
      "suspect_input",
      cause = paste("Only some values of", named, "have labels, so all were read as numbers"),
      advice = paste(
        "Set any code for a missing answer to NA. Then convert categories with haven::as_factor(), and",
        "numbers with as.numeric()."
      )
    )
  }
}

# Arithmetic drops the class, and with it the knowledge of which codes are missing.
warn_if_codes_used <- function(values, label, sources) {
  if (!is.numeric(values) || is_labelled(values)) {
    return(invisible())
  }
  is_used <- function(source) {
    is_labelled(source) && length(source) == NROW(values) &&
      any(is_declared_missing(source) & stats::complete.cases(unclass(values)))
  }
  for (name in names(Filter(is_used, sources))) {
    doubt(
      "suspect_input",
      cause = paste0("'", label, "' was computed from the codes that mark '", name, "' as missing"),
      advice = "Turn them into NA first, with haven::zap_missing()."
    )
  }
}
