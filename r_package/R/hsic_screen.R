#' Test many columns, and adjust for their number
#'
#' `hsic_screen()` tests each column against `y`, and `hsic_pairwise()` every pair, as [hsic_indep_test()]
#' would. A column that cannot be tested gets a row with a note, and stays out of the adjustment.
#'
#' @inheritParams hsic_indep_test
#' @param data A data frame, a `table` of counts or a `survey::svydesign()`.
#' @param y What every test shares: the names or positions of columns, or one value for each row.
#' @param x,columns The names or positions of the columns to test. By default all that no other argument
#'   names.
#' @param given Covariates to allow for in every test, as [hsic_conditional_test()] does.
#' @param formula In place of `y` and `x`: `y ~ .`, `y ~ a + b` or `log(y) ~ . - a`. In place of `columns`:
#'   `~ a + b + c`. Strata may follow a bar. It can also come first, or after the data.
#' @param adjust A method of [stats::p.adjust()] or of statsmodels' `multipletests`, or `NULL` for none.
#' @param n_resamples The most permutations for one test. By default, enough for a lone discovery to pass the
#'   adjustment. A p-value is then measured down to 0.001, and below that only as far as the decision needs.
#' @param early_stop Whether to stop resampling a test once its outcome is clear. Every p-value stays valid.
#' @inheritSection hsic_indep_test Bare names
#' @return A data frame, most significant first: `x`, `y`, `statistic`, `effect_size`, `pvalue`,
#'   `pvalue_adjusted`, `reject`, `nobs`, `note` and `pattern`, the shape seen in a significant row. Its
#'   attribute `seed` repeats it, and [plot()][plot_screen] draws it.
#' @examples
#' hsic_screen(airquality, "Ozone")
#' plot(hsic_screen(mpg ~ . - qsec, mtcars, subset = cyl > 4))
#' hsic_screen(mag ~ ., quakes, given = stations)
#' hsic_pairwise(iris, adjust = "holm", strata = Species)
#' @export
hsic_screen <- function(data, y, x = NULL, adjust = "fdr_bh", n_resamples = NULL, alpha = 0.05,
                        missing = "drop", strata = NULL, clusters = NULL, early_stop = TRUE, rng = NULL,
                        n_jobs = NULL, progress = NULL, subset = NULL, formula = NULL, given = NULL,
                        freq_weights = NULL, survey = NULL, weights = NULL) {
  call_with_table("hsic_screen", c("y", "x"), environment(), parent.frame())
}

#' @rdname hsic_screen
#' @export
hsic_pairwise <- function(data, columns = NULL, adjust = "fdr_bh", n_resamples = NULL, alpha = 0.05,
                          missing = "drop", strata = NULL, clusters = NULL, early_stop = TRUE, rng = NULL,
                          n_jobs = NULL, progress = NULL, subset = NULL, formula = NULL,
                          freq_weights = NULL, survey = NULL, weights = NULL) {
  call_with_table("hsic_pairwise", "columns", environment(), parent.frame())
}
