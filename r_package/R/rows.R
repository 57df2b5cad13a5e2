# Which rows are tested, and what Python must be told of their order.

encode_rows <- function(parts, subset, na_action, is_series) {
  sizes <- unique(lengths(do.call(c, unname(parts))))
  # Python reports sides of unequal length.
  if (length(sizes) > 1) {
    return(lapply(parts, encode_table))
  }
  rows <- subset_rows(subset, sizes)
  selected <- if (is.null(subset)) parts else lapply(parts, lapply, `[`, rows)
  if (!is.null(na_action)) {
    selected <- apply_na_action(selected, match.fun(na_action))
  }
  encoded <- lapply(selected, encode_table)
  with_row_order(encoded, rows, if (!is.null(subset)) parts$clusters, is_series)
}

# A screen's columns that cannot be tested stay whole, for Python to note.
encode_screened_rows <- function(screened, groups, subset, is_series) {
  parts <- c(list(data = screened$columns), groups)
  rows <- NULL
  if (!is.null(subset)) {
    is_read <- names(parts$data) %in% screened$used & !lengths(lapply(parts$data, unsupported_kind))
    sizes <- unique(lengths(c(parts$data[is_read], do.call(c, unname(groups)))))
    # Python reports columns of unequal length.
    if (length(sizes) == 1) {
      rows <- subset_rows(subset, sizes)
      parts$data[is_read] <- lapply(parts$data[is_read], `[`, rows)
      parts[names(groups)] <- lapply(groups, lapply, `[`, rows)
    }
  }
  encoded <- c(list(data = encode_table(parts$data, screened$used)), lapply(parts[-1], encode_table))
  with_row_order(encoded, rows, if (!is.null(rows)) groups$clusters, is_series)
}

# `clusters` are the columns as they were before a subset, if there was one.
with_row_order <- function(encoded, rows, clusters, is_series) {
  # A subset that sorts or repeats rows sets a new order.
  if (!anyNA(rows) && !is.unsorted(rows, strictly = TRUE)) {
    encoded[[1]]$is_series <- is_series
    if (!is.null(clusters)) {
      encoded$clusters$places <- as_bytes(places_in_clusters(clusters)[rows])
    }
  }
  encoded
}

read_subset <- function(table, frame, caller) {
  expression <- substitute(subset, frame)
  home <- written_in(expression, frame, caller)
  # Through `...`, a variable that the forwarding function can see comes first, as it did in 0.1.0.
  is_hidden <- function(name) {
    place <- defined_in(name, caller)
    !is.null(place) && !identical(place, defined_in(name, home)) && !is.function(place[[name]]) &&
      !identical(place[[name]], get0(name, home))
  }
  hidden <- Filter(is_hidden, setdiff(free_names(expression), names(table)))
  for (name in Filter(function(name) exists(name, home), hidden)) {
    doubt(
      "ambiguous_name",
      cause = paste0(
        "subset came through the dots of another function, which sees a different '", name,
        "', and that one was used"
      ),
      advice = "Give your variable another name."
    )
  }
  evaluate_subset(expression, table, if (length(hidden)) caller else home)
}

evaluate_subset <- function(expression, table, home) {
  withCallingHandlers(
    eval(expression, if (is.list(table)) table else list(), home),
    error = function(error) check_blamed_variables(error, expression, table, home)
  )
}

subset_rows <- function(subset, nobs) {
  if (is.null(subset)) {
    return(seq_len(nobs))
  }
  if (is.factor(subset) || !typeof(subset) %in% c("logical", "integer", "double")) {
    abort("type", "subset must be a condition without quotes, as in subset = age > 30, or row numbers.")
  }
  if (!is.logical(subset)) {
    check_row_numbers(subset, nobs)
    return(seq_len(nobs)[subset])
  }
  if (length(subset) != nobs) {
    abort("value", "subset has ", length(subset), " values, but the data has ", nobs, " rows.")
  }
  seq_len(nobs)[which(subset)]
}

check_row_numbers <- function(subset, nobs) {
  is_dropping <- any(subset < 0, na.rm = TRUE)
  if (is_dropping && !isTRUE(all(subset <= 0))) {
    abort("value", "subset must hold rows to keep, or negative ones to leave out, but not both.")
  }
  if (!is_dropping && length(subset) == nobs) {
    check_not_codes(subset)
  }
}

# A column of codes, such as 1 and 2, would be taken for row numbers, and pick those few rows many times.
check_not_codes <- function(subset) {
  rows <- trunc(subset[which(subset >= 1)])
  if (!anyDuplicated(rows)) {
    return(invisible())
  }
  distinct <- length(unique(rows))
  cause <- paste(
    "subset was read as row numbers, and repeats rows: it picks", distinct, "of the", length(subset)
  )
  advice <- "To choose rows by a column, write a condition, as in subset = k == 1."
  # A bootstrap sample holds about two thirds of the rows.
  if (distinct < length(subset) / 3) {
    abort("value", cause, ". ", advice)
  }
  doubt("suspect_input", cause, paste("Copies of a row look like dependence.", advice))
}

# A condition is paired with the rows like any column. Row numbers are not.
subset_part <- function(subset) {
  if (is.logical(subset) && NCOL(subset) == 1) {
    list(subset = as_columns(subset, "subset"))
  } else if (!is.null(subset)) {
    list(subset = list(subset = if (is.numeric(subset)) as.vector(unclass(subset)) else subset))
  }
}

# Each row's position in its cluster, from 0, which it keeps when others are left out.
places_in_clusters <- function(columns) {
  cluster <- do.call(paste, lapply(unname(columns), match_self))
  stats::ave(seq_along(cluster), cluster, FUN = seq_along) - 1
}

# Rows that `na_action` would drop are left in, for Python to drop and count.
apply_na_action <- function(parts, na_action) {
  columns <- do.call(c, unname(parts))
  kept <- na_action(list2DF(columns))
  rows <- match(seq_along(columns[[1]]), as.integer(row.names(kept)))
  owner <- factor(rep(names(parts), lengths(parts)), names(parts))
  restored <- lapply(kept, `[`, rows)
  # A dropped row keeps its groups, so that the other rows of its cluster keep their positions.
  is_intact <- mapply(function(before, after) identical(before[!is.na(rows)], after), columns, kept)
  is_kept_group <- owner %in% c(label_roles, weight_roles) & is_intact
  restored[is_kept_group] <- columns[is_kept_group]
  split(stats::setNames(restored, names(columns)), owner)
}
