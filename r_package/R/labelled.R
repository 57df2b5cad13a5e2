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

# Codes stand for their labels if every one has a label.
read_labelled <- function(column, takes_labels) {
  codes <- known_codes(column)
  labels <- value_labels(column)
  labels <- labels[!is.na(labels) & labels %in% codes]
  if (!takes_labels || !length(labels) || !all(is.na(codes) | codes %in% labels)) {
    return(codes)
  }
  structure(match(codes, labels), levels = make.unique(names(labels)), class = "factor")
}

warn_of_codes <- function(columns) {
  mixed <- Filter(function(column) is_labelled(column) && mixes_codes(column), columns)
  if (length(mixed)) {
    doubt(
      "suspect_input", "Only some values of ", some_of(sQuote(names(mixed), FALSE)), " have labels, so all ",
      "were read as numbers. Set any code for a missing answer to NA. Then convert categories with ",
      "haven::as_factor(), and numbers with as.numeric()."
    )
  }
}

mixes_codes <- function(column) {
  codes <- stats::na.omit(known_codes(column))
  labels <- value_labels(column)
  is_named <- codes %in% labels
  if (!is.numeric(codes) || all(is_named) || !any(is_named)) {
    return(FALSE)
  }
  # A rating scale often has labels at its two ends alone.
  ends <- labels[!is.na(labels) & !is_declared_missing(column, labels)]
  !(length(ends) == 2 && diff(range(ends)) <= 10 && all(codes >= min(ends) & codes <= max(ends)))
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
      "suspect_input", "'", label, "' was computed from the codes that mark '", name, "' as missing. ",
      "Turn them into NA first, with haven::zap_missing()."
    )
  }
}
