#' Several results as one table
#'
#' @param results A list of results. Its names, if any, become the row names.
#' @return A data frame with a row for each result, and the columns of Python's `results_frame`.
#' @examples
#' results_frame(lapply(split(iris, iris$Species), hsic_indep_test, "Sepal.Length", "Sepal.Width"))
#' @export
results_frame <- function(results) {
  if (inherits(results, "hsictest")) {
    results <- list(results)
  }
  if (is.data.frame(results)) {
    abort("type", "This is already a table. Use it as it is, or pass a list of the results of single tests.")
  }
  lapply(results, check_result)
  if (length(results)) do.call(rbind, lapply(results, as.data.frame)) else data.frame()
}
