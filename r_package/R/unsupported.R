# Objects that are stored as numbers, but do not hold one value for each observation.

unsupported_kind <- function(values) {
  if (is_design(values)) {
    return("design")
  }
  dimensions <- length(dim(values))
  # A one-way table is just a vector of counts, as in `size <- table(g)[g]`.
  if (inherits(values, "ftable") || (is.table(values) && dimensions > 1)) {
    return("table")
  }
  if (is_pair_matrix(values)) {
    return("dist")
  }
  if (inherits(values, "Surv")) {
    return("Surv")
  }
  if (dimensions > 2) "array"
}

check_supported <- function(columns) {
  for (k in seq_along(columns)) {
    kind <- unsupported_kind(columns[[k]])
    if (!is.null(kind)) {
      abort("type", "'", names(columns)[k], "' ", rules()$refusals[[kind]])
    }
  }
}
