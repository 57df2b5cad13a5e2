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
  # A subset that sorts or repeats rows sets a new order.
  if (!anyNA(rows) && !is.unsorted(rows, strictly = TRUE)) {
    encoded$x$is_series <- is_series
    if (!is.null(subset) && !is.null(parts$clusters)) {
      encoded$clusters$places <- as_bytes(places_in_clusters(parts$clusters)[rows])
    }
  }
  encoded
}

subset_rows <- function(subset, nobs) {
  if (is.logical(subset) && length(subset) != nobs) {
    abort("value", "subset has ", length(subset), " values, but the data has ", nobs, " rows.")
  }
  if (is.null(subset)) seq_len(nobs) else seq_len(nobs)[if (is.logical(subset)) which(subset) else subset]
}

# Each row's position in its cluster, from 0, which it keeps when others are left out.
places_in_clusters <- function(columns) {
  cluster <- do.call(paste, lapply(unname(columns), function(values) match(values, values)))
  stats::ave(seq_along(cluster), cluster, FUN = seq_along) - 1
}

holds_series <- function(values) {
  stats::is.ts(values) || (is.list(values) && any(vapply(unclass(values), holds_series, logical(1))))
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
  is_kept_group <- owner %in% c("strata", "clusters") & is_intact
  restored[is_kept_group] <- columns[is_kept_group]
  split(stats::setNames(restored, names(columns)), owner)
}
