#' Which columns are related
#'
#' One row for each x column and y column, as from Python's `result.column_frame()`. With several columns, it
#' needs the result of [hsic_indep_test()] or [hsic_residual_test()]. It warns if the resamples are too few
#' for any row to pass.
#'
#' @param result The result of a test.
#' @return A data frame, most significant first: `x`, `y`, `effect_size`; `pvalue`, from that pair of columns
#'   alone; `pvalue_adjusted`, by Holm's method; `reject`; `pattern`, the shape seen in a significant
#'   pair; and `note`, the result's cautions.
#' @examples
#' column_frame(hsic_indep_test(Ozone ~ Wind + Solar.R + Day, airquality))
#' @export
column_frame <- function(result) {
  check_result(result)
  display <- attr(result, "display")
  if (!is.null(display[["columns"]])) {
    for (remark in display$columns_warning) {
      warn("unreachable_alpha", remark)
    }
    return(with_note(display[["columns"]], result))
  }
  if (!is.null(result$variable_names)) {
    abort("value", "A joint test does not test single pairs of columns. For that, call hsic_pairwise().")
  }
  if (length(result$x_names) > 1 || length(result$y_names) > 1) {
    abort(
      "value", "This result holds no tests of single columns. Use hsic_indep_test() on columns that vary, ",
      "or for more than 20,000 pairs of columns, hsic_screen(). Beside a matrix, test each column in turn."
    )
  }
  seen <- display$facts$value[display$facts$item == "Dependence seen"]
  data.frame(
    x = result$x_names, y = result$y_names, effect_size = result$effect_size, pvalue = result$pvalue,
    pvalue_adjusted = result$pvalue, reject = result$reject, pattern = seen, note = note_on(result)
  )
}
