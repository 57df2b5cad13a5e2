# The one rule for pairing rows: inputs that carry names or times are aligned by them or refused.

# `parts` holds the columns by role, and `data` is the table that any of them came from. Only the series test
# `can_align`, as a row that it adds is a gap. Returns the `parts`, and their `times` if they have any.
pair_rows <- function(parts, data = NULL, can_align = FALSE) {
  if (is_series(data)) {
    parts <- lapply(parts, lapply, with_default_times, series_times(data))
  }
  columns <- do.call(c, unname(parts))
  check_labels(c(lapply(columns, column_labels), list(data = row_labels(data))))
  check_lagged(columns)
  sets <- Filter(Negate(is.null), lapply(columns, attr, "hsictest_times"))
  sets <- sets[!duplicated(sets)]
  if (length(sets) < 2) {
    return(list(parts = parts, times = if (length(sets)) sets[[1]]))
  }
  # A series that was given no start must not lend its times to one that has them.
  sets <- sets[order(vapply(sets, starts_at_one, logical(1)))]
  clashes <- vapply(seq_along(sets)[-1], function(k) times_clash(sets[c(1, k)]), logical(1))
  if (!any(clashes)) {
    return(list(parts = parts, times = sets[[1]]))
  }
  if (!can_align || !is_alignable(columns, sets)) {
    refuse_times(sets[c(1, 1 + which(clashes)[1])], can_align)
  }
  aligned_on_union(parts, sets)
}

both_names <- function(pair) paste0("'", names(pair)[1], "' and '", names(pair)[2], "'")

with_times <- function(column, times) {
  attr(column, "hsictest_times") <- times
  column
}

with_default_times <- function(column, times) {
  is_of_table <- is.null(attr(column, "hsictest_times")) && length(column) == length(times$values)
  if (is_of_table) with_times(column, times) else column
}

starts_at_one <- function(times) is.numeric(times$values) && isTRUE(times$values[1] == 1)

# Whether pairing two series by position would go against their times. Where that is unclear, it warns.
times_clash <- function(pair) {
  relation <- relate_times(on_one_clock(pair))
  if (relation == "unclear") {
    doubt(
      "suspect_input",
      cause = paste(both_names(pair), "were paired by position, though their times differ"),
      advice = "If that is right, remove the times of one with as.vector()."
    )
  }
  relation == "clash"
}

relate_times <- function(pair) {
  first <- as.vector(pair[[1]]$values)
  second <- as.vector(pair[[2]]$values)
  if (identical(first, second)) {
    return("agree")
  }
  if (length(first) != length(second) || anyNA(c(first, second))) {
    return("clash")
  }
  if (starts_at_one(pair[[2]]) && !overlap(pair)) {
    return("agree")
  }
  if (is.character(c(first, second))) {
    return("clash")
  }
  if (are_comparable(pair)) relate_on_one_clock(first, second, time_tolerance(pair)) else "unclear"
}

are_comparable <- function(pair) {
  is_text <- vapply(pair, function(times) is.character(times$values), logical(1))
  !any(is_text) && is_dated(pair[[1]]) == is_dated(pair[[2]])
}

overlap <- function(pair) {
  ends <- lapply(pair, function(times) range(times$values))
  are_comparable(pair) && ends[[1]][1] <= ends[[2]][2] && ends[[2]][1] <= ends[[1]][2]
}

relate_on_one_clock <- function(first, second, tolerance) {
  if (all(abs(first - second) <= tolerance)) {
    return("agree")
  }
  # The first and the last day of a month may well stand for the same month.
  if (is_within_a_step(first, second)) "unclear" else "clash"
}

# Whether each time comes before the next one of the other series, by more than rounding error.
is_within_a_step <- function(first, second) {
  later <- pmax(first, second)
  earlier <- pmin(first, second)
  all(earlier[-1] - later[-length(later)] > 1e-3 * diff(earlier))
}

# Times that are closer than this differ by rounding alone.
time_tolerance <- function(sets) {
  steps <- unlist(lapply(sets, function(times) diff(as.double(times$values))))
  steps <- steps[steps > 0]
  if (length(steps)) 1e-3 * min(steps) else 0
}

is_alignable <- function(columns, sets) {
  is_timed <- function(column) !is.null(attr(column, "hsictest_times"))
  is_increasing <- function(times) {
    !is.character(times$values) && !anyNA(times$values) && !is.unsorted(times$values, strictly = TRUE)
  }
  all(vapply(columns, is_timed, logical(1))) && all(vapply(sets, is_increasing, logical(1))) &&
    share_a_grid(sets)
}

share_a_grid <- function(sets) {
  frequencies <- unique(unlist(lapply(sets, `[[`, "frequency")))
  sets <- on_one_clock(sets)
  if (length(frequencies) > 1 || length(unique(lapply(sets, is_dated))) > 1) {
    return(FALSE)
  }
  if (is_dated(sets[[1]]) || is.null(frequencies)) {
    return(TRUE)
  }
  steps <- (unlist(lapply(sets, `[[`, "values")) - sets[[1]]$values[1]) * frequencies
  all(abs(steps - round(steps)) < 1e-3)
}

refuse_times <- function(pair, is_series_test) {
  frequencies <- unique(unlist(lapply(pair, `[[`, "frequency")))
  is_ts <- all(lapply(pair, `[[`, "join") == "ts.union")
  abort(
    "value", both_names(pair), " cover different times, so their values ",
    "cannot be paired by position", if (is_series_test) ", and not every input can be aligned by its times",
    ". ", if (length(frequencies) > 1) "Give them one frequency with aggregate(). ",
    "Join them first, with ", if (is_ts) "ts.union(a, b)" else "merge(zoo::as.zoo(a), zoo::as.zoo(b))",
    ", and pass the result as data."
  )
}

aligned_on_union <- function(parts, sets) {
  clocked <- on_one_clock(sets)
  tolerance <- time_tolerance(clocked)
  check_times_shared(clocked, tolerance)
  every <- sort(do.call(c, unname(lapply(clocked, `[[`, "values"))))
  union <- clocked[[1]]
  union$values <- every[c(TRUE, diff(as.double(every)) > tolerance)]
  attr(union$values, "tzone") <- attr(clocked[[1]]$values, "tzone")
  align <- function(column) {
    own <- clocked[[Position(function(times) identical(times, attr(column, "hsictest_times")), sets)]]
    places <- findInterval(as.double(own$values), as.double(union$values))
    with_times(column[match(seq_along(union$values), places)], union)
  }
  list(parts = lapply(parts, lapply, align), times = union)
}

check_times_shared <- function(sets, tolerance) {
  first <- as.double(sets[[1]]$values)
  for (k in seq_along(sets)[-1]) {
    own <- as.double(sets[[k]]$values)
    if (all(findInterval(own + tolerance, first) == findInterval(own - tolerance, first, left.open = TRUE))) {
      abort(
        "value", both_names(sets[c(1, k)]), " have no time in common. If they mark ",
        "the same periods in different ways, such as by the first and the last day, give both the same marks."
      )
    }
  }
}

# stats::lag() moves the times of a series and none of its values, so it does nothing beside plain values.
check_lagged <- function(columns) {
  is_timed <- vapply(columns, function(column) !is.null(attr(column, "hsictest_times")), logical(1))
  for (k in grep("\\blag\\(", names(columns))) {
    is_lone_ts <- identical(attr(columns[[k]], "hsictest_times")$join, "ts.union") && sum(is_timed) == 1
    if (is_lone_ts || !is.null(attr(columns[[k]], "tsp"))) {
      abort(
        "value", "'", names(columns)[k], "' would not be lagged, as stats::lag() moves only the times of a ",
        "series. To pair values some steps apart, call hsic_series_test() with lags, or shift the values ",
        "yourself, as in c(NA, head(x, -1))."
      )
    }
  }
}

# Whether the rows are those of one series, in order. Where dates repeat, they are a panel.
is_in_time_order <- function(times, table = NULL) {
  if (is.null(times)) any(vapply(table, stats::is.ts, logical(1))) else !anyDuplicated(times$values)
}
