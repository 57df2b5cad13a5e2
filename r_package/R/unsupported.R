# Objects that are stored as numbers, but do not hold one value for each observation.
unsupported_data <- c(
  dist = paste(
    "holds distances or similarities, which must be a whole side of hsic(), hsic_indep_test(),",
    "hsic_single_test() or hsic_aggregated_test(). Elsewhere, pass coordinates from cmdscale()."
  ),
  Surv = paste(
    "holds censored times, and the tests do not allow for censoring. To test the recorded time and status as",
    "two ordinary columns, pass those columns."
  ),
  table = paste(
    "is a table of counts, but a test needs one row for each observation. Pass the columns that were",
    "counted, or rebuild them: d <- as.data.frame(counts); d <- d[rep(seq_len(nrow(d)), d$Freq), ].",
    "If each row of the table is itself an observation, pass unclass(counts)."
  ),
  array = "has more than two dimensions. Pass a vector or a matrix."
)

unsupported_kind <- function(values) {
  dimensions <- length(dim(values))
  # A one-way table is just a vector of counts, as in `size <- table(g)[g]`.
  if (inherits(values, "ftable") || (is.table(values) && dimensions > 1)) {
    return("table")
  }
  if (is_pair_matrix(values)) {
    return("dist")
  }
  if (inherits(values, "Surv")) "Surv" else if (dimensions > 2) "array"
}

check_supported <- function(columns) {
  for (k in seq_along(columns)) {
    kind <- unsupported_kind(columns[[k]])
    if (!is.null(kind)) {
      abort("type", "'", names(columns)[k], "' ", unsupported_data[[kind]])
    }
  }
}
