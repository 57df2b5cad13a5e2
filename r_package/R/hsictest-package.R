#' @section Set-up:
#' Run [install_hsictest()] once. Python starts at the first call that needs it, not when the package loads.
#' The environment variable `RETICULATE_PYTHON`, if set, chooses the Python to use.
#'
#' @section Conditions:
#' Errors have class `hsictest_error`, and one of `hsictest_value_error`, `hsictest_type_error`,
#' `hsictest_key_error` (an unknown column), `hsictest_file_error` or `hsictest_setup_error`.
#' Warnings have class `hsictest_warning`; a constant side adds `hsictest_constant_input_warning`.
#' @keywords internal
"_PACKAGE"
