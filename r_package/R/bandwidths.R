#' Collections of bandwidth pairs
#'
#' For the `bandwidths` argument of [hsic_aggregated_test()] and [calibrate_null()].
#'
#' * `bandwidths_diagonal()` halves both sides together, and `bandwidths_grid()` each on its own.
#' * `bandwidths_sobolev()` and `bandwidths_nikolskii()` grow with the number of rows, and adapt to unknown
#'   smoothness, the second in each column.
#' * `bandwidths_star()` is the 21 pairs behind [hsic_indep_test()].
#'
#' @param size The number of halvings.
#' @param relative Whether the pairs are multiples of each side's reference width, or in the data's units.
#' @return A list of class `hsictest_collection`.
#' @examples
#' hsic_aggregated_test(cars, "speed", "dist", bandwidths = bandwidths_sobolev())$pairs
#' @name bandwidths
NULL

collection <- function(name, size, relative) {
  structure(list(name = name, size = size, relative = relative), class = "hsictest_collection")
}

#' @rdname bandwidths
#' @export
bandwidths_diagonal <- function(size = 7, relative = TRUE) collection("diagonal", size, relative)

#' @rdname bandwidths
#' @export
bandwidths_grid <- function(size = 6, relative = TRUE) collection("grid", size, relative)

#' @rdname bandwidths
#' @export
bandwidths_sobolev <- function(relative = TRUE) collection("sobolev", NULL, relative)

#' @rdname bandwidths
#' @export
bandwidths_nikolskii <- function(relative = TRUE) collection("nikolskii", NULL, relative)

#' @rdname bandwidths
#' @export
bandwidths_star <- function(relative = TRUE) collection("star", NULL, relative)

#' The rate-optimal single bandwidth for a known smoothness
#'
#' The theory fixes the rate and no constant, so the widths suit data of scale about 1.
#'
#' @param nobs The number of rows.
#' @param p,q The number of columns of x and of y.
#' @param smoothness One number, or one in (0, 2] for each column.
#' @return A list of the widths for `x` and for `y`, to pass as `bandwidth` to [hsic_single_test()].
#' @examples
#' bandwidths_optimal(256, 1, 1, smoothness = 1.5)
#' @export
bandwidths_optimal <- function(nobs, p, q, smoothness) {
  call_python("optimal", encode_options(list(nobs = nobs, p = p, q = q, smoothness = smoothness)))
}
