# Rows are never paired by position against their names.

# What an object calls its rows, or NULL. Names that repeat, as after a look-up, do not identify a row.
row_labels <- function(values) {
  if (is.data.frame(values)) {
    return(frame_labels(values))
  }
  labels <- if (inherits(values, "dist")) {
    attr(values, "Labels")
  } else if (is.matrix(values)) {
    rownames(values)
  } else if (is.atomic(values)) {
    names(values)
  }
  if (length(labels) && !anyNA(labels) && !anyDuplicated(labels)) {
    list(values = labels, is_automatic = FALSE, is_of_matrix = is_pair_matrix(values))
  }
}

frame_labels <- function(frame) {
  is_automatic <- .row_names_info(frame) <= 0
  # Tibbles and data tables have no row names, but their columns may have names.
  if (is_automatic && !identical(class(frame), "data.frame")) {
    return(Find(Negate(is.null), lapply(frame, row_labels)))
  }
  list(values = attr(frame, "row.names"), is_automatic = is_automatic, is_of_matrix = FALSE)
}

column_labels <- function(column) {
  if (is.null(attr(column, "hsictest_labels"))) row_labels(column) else attr(column, "hsictest_labels")
}

# For a column that a data frame has already paired with its others.
with_labels <- function(column, labels) {
  if (is.atomic(column) && length(column) && is.null(unsupported_kind(column))) {
    names(column) <- NULL
    attr(column, "hsictest_labels") <- labels
  }
  column
}

# `sets` holds the row labels of each input, under its name.
check_labels <- function(sets) {
  sets <- Filter(Negate(is.null), sets)
  sets <- sets[!duplicated(sets)]
  if (length(sets) < 2) {
    return(invisible())
  }
  first <- Position(function(labels) !only_counts(labels$values), sets, nomatch = 1)
  for (k in seq_along(sets)[-first]) {
    compare_labels(sets[sort(c(first, k))])
  }
}

only_counts <- function(labels) labels[1] == 1 && all(labels == seq_along(labels))

compare_labels <- function(pair) {
  first <- pair[[1]]$values
  second <- pair[[2]]$values
  # Python reports inputs of unequal length.
  if (length(first) != length(second) || all(first == second)) {
    return(invisible())
  }
  is_reordered <- setequal(first, second)
  # Beside other names, or those of a filtered table, 1 to n only count the rows.
  if (!is_reordered && (only_counts(first) || only_counts(second))) {
    return(invisible())
  }
  row <- which(first != second)[1]
  cause <- paste0(
    "The row names of ", both_names(pair), " differ: row ", row, " is '", first[row], "' in one and '",
    second[row], "' in the other"
  )
  dropping <- "drop the names to pair by position, with unname(x) or rownames(d) <- NULL."
  if (contradicts_position(pair)) {
    fix <- if (is_reordered) "Put them in one order" else "Keep the shared rows"
    abort("value", cause, ". ", fix, " by name, as in d[labels, ] or x[labels]; or ", dropping)
  }
  doubt("suspect_input", cause, paste("The rows were paired by position. If that is right,", dropping))
}

# A tibble has no row names, so it may hold the labels of a matrix in a column.
warn_of_ids_in_another_order <- function(side, table) {
  labels <- row_labels(side[[1]])$values
  if (!is.character(labels) || identical(row_labels(table)$values, labels)) {
    return(invisible())
  }
  is_text_column <- function(column) is.character(column) || is.factor(column)
  ids <- lapply(Filter(is_text_column, as.list(table)), as.character)
  ids <- Filter(function(column) length(column) == length(labels) && setequal(column, labels), ids)
  if (length(ids) && !any(vapply(ids, identical, logical(1), labels))) {
    doubt(
      "suspect_input",
      cause = paste0(
        "Column '", names(ids)[1], "' holds the row names of '", names(side), "' in another order, but the ",
        "rows were paired by position"
      ),
      advice = paste(
        "If it says which row is which, put the data in the order of the matrix, as in",
        "d[match(labels, d$id), ]."
      )
    )
  }
}

contradicts_position <- function(pair) {
  either <- function(property) pair[[1]][[property]] || pair[[2]][[property]]
  is_moved <- match(pair[[1]]$values, pair[[2]]$values) != seq_along(pair[[1]]$values)
  # Any new data frame is numbered from 1, also one that was made from the sorted rows.
  either("is_of_matrix") || (any(is_moved, na.rm = TRUE) && !either("is_automatic"))
}
