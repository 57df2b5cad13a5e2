# No class is read as bare numbers by accident. rules() has the classes that are known.

unknown_class <- function(values) {
  if (inherits(values, "hsictest_unknown")) {
    attr(values, "origin")
  } else if (is.object(values) && !inherits(values, rules()$deciding_classes)) {
    Find(function(name) !name %in% rules()$plain_classes, oldClass(values))
  }
}

# Turn the columns of each role into what encode_column() reads, with one warning for all unknown classes.
read_classes <- function(parts) {
  # The values of a group are only labels, whatever they stand for.
  is_measured <- !names(parts) %in% label_roles
  measured <- Filter(is_readable, do.call(c, unname(parts[is_measured])))
  warn_of_classes(unlist(lapply(measured, unknown_class)))
  takes_labels <- is_measured & !names(parts) %in% c("time", "target", "conditional", weight_roles)
  warn_of_codes(do.call(c, unname(parts[takes_labels])))
  Map(function(columns, takes_labels) lapply(columns, read_class, takes_labels), parts, takes_labels)
}

is_readable <- function(column) is.atomic(column) && is.null(unsupported_kind(column))

read_class <- function(column, takes_labels) {
  if (!is_readable(column) || !is.object(column)) {
    return(column)
  }
  if (is_labelled(column)) {
    return(read_labelled(column, takes_labels))
  }
  is_missing <- as.vector(is.na(column))
  if (length(is_missing) != length(unclass(column))) {
    return(column)
  }
  classes <- oldClass(column)
  if (!inherits(column, rules()$deciding_classes)) {
    column <- bare_values(column)
    classes <- NULL
  }
  structure(replace(unclass(column), is_missing, NA), class = classes)
}

# A class may know its numbers better than its storage does, or may refuse to give them.
bare_values <- function(column) {
  stored <- as.vector(unclass(column))
  if (is.numeric(stored)) tryCatch(as.vector(as.double(column)), error = function(error) stored) else stored
}

# `classes` are named after their columns.
warn_of_classes <- function(classes) {
  if (length(classes)) {
    columns <- some_of(sprintf("'%s' (%s)", names(classes), classes))
    doubt(
      "suspect_input",
      cause = paste(
        "The class of", columns, "is not known here, so its values were read as plain numbers or text"
      ),
      advice = paste(
        "Rows that is.na() calls missing were left out. To say what the values are, convert them with",
        "as.numeric() or factor()."
      )
    )
  }
}

some_of <- function(items) {
  items <- unique(items)
  paste0(toString(utils::head(items, 3)), if (length(items) > 3) paste(" and", length(items) - 3, "more"))
}
