#' Simulate the null distribution once
#'
#' Pass the result as `null` to [hsic_theoretical_test()], any number of times. A calibration saved in R loads
#' in Python, and the other way round.
#'
#' @inheritParams hsic_theoretical_test
#' @param nobs The number of rows in the data to be tested.
#' @return A list of class `hsictest_calibration` that holds no Python object. `save_calibration()` returns
#'   `path`, invisibly.
#' @examples
#' calibration <- calibrate_null(list(rnorm, rexp), 40, n_resamples = 500, n_correction = 200)
#' path <- save_calibration(calibration, tempfile())
#' hsic_theoretical_test(rnorm(40), rexp(40), null = load_calibration(path))
#' @export
calibrate_null <- function(null, nobs, bandwidths = "diagonal", weights = NULL, correction = "two-stage",
                           n_resamples = 20000, n_correction = 5000, rng = NULL, n_jobs = NULL,
                           progress = NULL) {
  options <- list(
    nobs = nobs, bandwidths = bandwidths, weights = weights, correction = correction,
    n_resamples = n_resamples, n_correction = n_correction, rng = seed_from(rng), n_jobs = n_jobs,
    progress = progress
  )
  call_python("calibrate_null", c(list(null = encode_null(null)), encode_options(options)))
}

#' @rdname calibrate_null
#' @param calibration The result of `calibrate_null()`.
#' @param path The file. It is written atomically, and every later release will read it.
#' @export
save_calibration <- function(calibration, path) {
  if (!inherits(calibration, "hsictest_calibration")) {
    abort("type", "calibration must be the result of calibrate_null(), not ", class(calibration)[1], ".")
  }
  call_python("save_calibration", encode_options(list(calibration = calibration, path = one_path(path))))
  invisible(path)
}

#' @rdname calibrate_null
#' @export
load_calibration <- function(path) {
  call_python("load_calibration", encode_options(list(path = one_path(path))))
}

one_path <- function(path) {
  if (!is_text(path)) {
    abort("type", 'path must be the name of one file, as in "calibration.npz".')
  }
  path.expand(path)
}

#' @export
print.hsictest_calibration <- function(x, ...) {
  writeLines(attr(x, "description"))
  invisible(x)
}
