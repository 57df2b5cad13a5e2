# Python notices a table of counts by the columns that are not tested, so a small table is sent whole.

may_hold_counts <- function(table) {
  is.data.frame(table) && length(table) <= rules()$max_count_columns && nrow(table) <= rules()$max_count_rows
}

may_be_unweighted_counts <- function(table, parts) {
  may_hold_counts(table) && length(parts$x[[1]]) == nrow(table) && !any(weight_roles %in% names(parts))
}

# `chosen` are the names that the call mentions.
encode_source <- function(table, chosen, subset) {
  columns <- lapply(table_columns(table, seq_along(table), "data"), read_class, takes_labels = FALSE)
  is_read <- !lengths(lapply(columns, unsupported_kind))
  columns[is_read] <- lapply(columns[is_read], `[`, subset_rows(subset, nrow(table)))
  list(table = encode_table(columns), chosen = as.list(which(names(columns) %in% chosen) - 1L))
}
