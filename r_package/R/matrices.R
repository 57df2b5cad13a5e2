#' Test a matrix of distances or similarities
#'
#' Either can stand for a side of [hsic()], [hsic_indep_test()], [hsic_single_test()] or
#' [hsic_aggregated_test()], for up to 5,000 rows. A `dist` object needs no wrapping. Distances get the usual
#' kernels and bandwidths, and need not be Euclidean. A Gram matrix is a kernel, and is used as it is.
#'
#' Row names, where both sides have them, must agree. A missing value on the other side drops that row and
#' column.
#'
#' @param matrix A square, symmetric matrix. For `Gram()`, larger for rows that are more alike, as a kinship
#'   matrix is. `Distances()` also takes the vector that `as.vector()` makes of a `dist`.
#' @return The matrix, marked for the tests.
#' @examples
#' hsic_indep_test(dist(scale(swiss[c("Agriculture", "Education")])) ~ Fertility, swiss)
#' hsic_single_test(Gram(tcrossprod(scale(USArrests[1:2]))), USArrests$UrbanPop)
#' @export
Distances <- function(matrix) { # nolint: object_name_linter.
  if (inherits(matrix, "dist")) {
    return(matrix)
  }
  size <- (1 + sqrt(1 + 8 * length(matrix))) / 2
  if (is.numeric(matrix) && is.null(dim(matrix)) && size == round(size)) {
    return(structure(as.double(matrix), Size = as.integer(size), Diag = FALSE, Upper = FALSE, class = "dist"))
  }
  pair_matrix(matrix, "Distances")
}

#' @rdname Distances
#' @export
Gram <- function(matrix) { # nolint: object_name_linter.
  if (inherits(matrix, "dist")) {
    abort("type", "A dist object holds distances, and Gram() needs similarities. Pass it without Gram().")
  }
  pair_matrix(matrix, "Gram")
}

pair_matrix <- function(matrix, kind) {
  matrix <- as.matrix(matrix)
  if (!is.numeric(matrix) && !is.logical(matrix)) {
    abort("type", kind, "() needs numbers in every entry. If one column holds the rows' names, take it out.")
  }
  if (setequal(rownames(matrix), colnames(matrix)) && !identical(rownames(matrix), colnames(matrix))) {
    abort("value", "The rows and the columns of ", kind, "() are in different orders. Put them in one order.")
  }
  structure(matrix, class = c("hsictest_matrix", class(matrix)), kind = kind)
}

is_pair_matrix <- function(values) inherits(values, c("dist", "hsictest_matrix"))

# The sides that are matrices, by role.
matrix_sides <- function(parts, name) {
  if (!name %in% c("hsic", "hsic_indep_test", "hsic_single_test", "hsic_aggregated_test")) {
    return(list())
  }
  Filter(function(side) length(side) == 1 && is_pair_matrix(side[[1]]), parts[c("x", "y")])
}

# A matrix travels as a column of its row numbers, so that subset and na.action apply to it as to any other.
as_row_numbers <- function(side) {
  lapply(side, function(matrix) seq_len(matrix_size(matrix)))
}

matrix_size <- function(matrix) if (inherits(matrix, "dist")) attr(matrix, "Size") else nrow(matrix)

encode_matrix <- function(side) {
  matrix <- side[[1]]
  list(
    kind = c(attr(matrix, "kind"), "Distances")[1],
    shape = as.list(if (inherits(matrix, "dist")) length(matrix) else dim(matrix)),
    # Python refuses a larger one by its shape.
    values = if (matrix_size(matrix) <= rules()$max_matrix_rows) as_bytes(matrix)
  )
}
