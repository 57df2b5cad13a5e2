# From names, positions or values to a named list of columns.

# `sources` are the names that they were computed from, which a dot or a screen then leaves out. `sizes` are
# the numbers of columns that each term gave.
computed_columns <- function(columns, sources, sizes = length(columns)) {
  structure(list(columns = columns, sources = sources, sizes = sizes), class = "hsictest_computed")
}

is_computed <- function(selection) inherits(selection, "hsictest_computed")

sources_of <- function(selection) {
  if (is_computed(selection)) selection$sources else if (is.character(selection)) selection
}

count_rows <- function(table) if (length(table)) NROW(table[[1]]) else 0

is_names <- function(value, table) {
  is.character(value) && all(value %in% names(table)) && !anyDuplicated(value)
}

is_positions <- function(value, table) {
  is.numeric(value) && all(value %in% seq_along(table)) && !anyDuplicated(value)
}

# A negative or a logical index, as `[` reads it. One with an entry for each row is taken for values. It also
# leaves out the columns that are `taken` by other arguments.
as_positions <- function(value, table, taken = NULL) {
  if (!may_be_index(value, table)) {
    return(value)
  }
  is_negative <- is.numeric(value) && all(-value %in% seq_along(table))
  is_logical <- is.logical(value) && length(value) == length(table)
  if (is_negative || is_logical) setdiff(seq_along(table)[value], match(taken, names(table))) else value
}

# Each argument in turn, so that an index leaves out what the others have named or chosen.
indices_as_positions <- function(values, table) {
  named <- function(value) if (is_positions(value, table)) names(table)[value] else sources_of(value)
  for (role in intersect(c("y", "given", "x", "columns", "variables"), names(values))) {
    taken <- unlist(lapply(values[names(values) != role], named))
    positions <- as_positions(values[[role]], table, taken)
    if (length(values[[role]]) && !length(positions)) {
      abort("value", "The index in ", role, " leaves no column that the other arguments do not use.")
    }
    values[role] <- list(positions)
  }
  values
}

may_be_index <- function(value, table) {
  is.vector(value) && length(value) && !anyNA(value) && length(value) != count_rows(table)
}

side_columns <- function(table, selection, role) {
  if (is_pair_matrix(selection)) {
    return(one_column(selection, paste(role, "(matrix)")))
  }
  named_columns(table, selection, role)
}

named_columns <- function(table, selection, role) {
  if (is_computed(selection)) {
    return(selection$columns)
  }
  if (is.numeric(selection) && all(selection %in% seq_along(table))) {
    selection <- names(table)[selection]
  }
  if (!is.character(selection) || anyNA(selection) || !length(selection)) {
    refuse_selection(table, role, if (role %in% c("x", "y")) "To pass values, leave the data out.")
  }
  for (name in selection) {
    check_column(names(table), name)
  }
  check_named_once(selection, role)
  table_columns(table, selection, role)
}

refuse_selection <- function(table, role, advice = NULL) {
  abort(
    "type", "With data given, ", role, " must be column names, such as ", deparse1(names(table)[1]),
    ", or positions from 1 to ", length(table), ". They can also be all negative, or one TRUE or FALSE for ",
    "each column.", sprintf(" %s", advice)
  )
}

check_column <- function(known, name) {
  if (sum(known == name) > 1) {
    abort("value", "The data has ", sum(known == name), " columns named '", name, "'. Rename the extras.")
  }
  if (!name %in% known) {
    abort("key", "No column '", name, "' in the data.", column_hint(known, name))
  }
}

column_hint <- function(known, name) {
  distances <- utils::adist(name, known, ignore.case = TRUE)
  if (length(known) && min(distances) <= max(1, nchar(name) / 2)) {
    sprintf(" Did you mean '%s'?", known[which.min(distances)])
  } else if (length(known)) {
    shown <- c(sQuote(utils::head(known, 12), FALSE), if (length(known) > 12) "...")
    paste0(" Its columns are: ", toString(shown), ".")
  }
}

check_named_once <- function(selection, role) {
  repeated <- selection[anyDuplicated(selection)]
  if (length(repeated)) {
    abort("value", "Column '", repeated, "' is named twice in ", role, ". Name it once.")
  }
}

# Only covariates take several positions: strata = 1:2 is more likely a slip for the group of each row.
group_positions_named <- function(groups, role, table) {
  is_few <- length(groups) < count_rows(table) && (length(groups) == 1 || role == "given")
  is_choice <- is_few && length(groups) && !is.object(groups) && is_positions(groups, table)
  if (is_choice) names(table)[groups] else groups
}

group_columns <- function(groups, role, table) {
  if (is.null(table) && is.character(groups) && length(groups) == 1) {
    abort(
      "value", role, " = ", deparse1(groups), " names a column, but no data frame holds both sides. ",
      "Pass the ", if (role %in% label_roles) "group" else "value", " of each row, as in ", role,
      " = data[[", deparse1(groups), "]]."
    )
  }
  is_named <- is_computed(groups) || (is.character(groups) && length(groups) < count_rows(table))
  if (is_named) named_columns(table, groups, role) else as_columns(groups, if (role == "given") "z" else role)
}
