#' @section Set-up:
#' Run [install_hsictest()] once. Python starts at the first call that needs it, not when the package loads.
#'
#' A Python chosen with `RETICULATE_PYTHON`, `RETICULATE_PYTHON_ENV`, [reticulate::use_python()] or its
#' relatives is the one used. Otherwise it is the first that has hsictest, in reticulate's order of discovery:
#' the activated environment, the project's (such as `.venv`), `r-hsictest`, `RETICULATE_PYTHON_FALLBACK`,
#' `r-reticulate` and the `PATH`.
#'
#' @section Conditions:
#' Errors have class `hsictest_error`, and one of `hsictest_value_error`, `hsictest_type_error`,
#' `hsictest_key_error` (an unknown column), `hsictest_file_error` or `hsictest_setup_error`.
#'
#' Warnings have class `hsictest_warning`, and some have one more:
#'
#' * `hsictest_constant_input_warning`: one side never varies.
#' * `hsictest_unreachable_alpha_warning`: the p-value could not have reached `alpha`, whatever the data.
#' * `hsictest_serial_dependence_warning`: both sides look like time series, which need [hsic_series_test()].
#' * `hsictest_inexact_level_warning`: with these data or settings, the test may reject too often.
#' * `hsictest_suspect_input_warning`: the input may not mean what it was read as, such as stray labels, a
#'   table of counts or an unknown class.
#' * `hsictest_grouped_data_warning`: the rows of a tibble grouped by `dplyr::group_by()` were pooled.
#' * `hsictest_ambiguous_name_warning`: a bare name is both a column and a different variable.
#' @keywords internal
"_PACKAGE"
