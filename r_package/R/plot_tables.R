#' Plot a screen, pairwise tests, sensitivity indices or a power curve
#'
#' `plot()` draws the table from [hsic_screen()], [hsic_pairwise()], [hsic_sensitivity()] or [hsic_power()],
#' also after rows are filtered or reordered. The functions do the same for a plain data frame with those
#' columns, such as one read from a file. None needs Python. Long names are shortened in the middle to fit.
#'
#' * `plot_screen()`: the effect size and adjusted p-value of the first rows.
#' * `plot_pairwise()`: the matrix of effect sizes, with a dot on each significant pair. Untested pairs are
#'   grey.
#' * `plot_sensitivity()`: each input's R2-HSIC and adjusted p-value, with any first-order and total indices.
#' * `plot_power()`: power against the number of rows, with its confidence band.
#'
#' @param screen,pairwise,indices,power,x The table. For several power curves, a named list of tables.
#' @param top The most rows to show. Fewer are shown if the device has no room for their names.
#' @param main The title.
#' @param ... `top` and `main`; others are ignored, with a warning. A table that has lost the columns needed
#'   here is plotted as any other data frame.
#' @return The table, invisibly.
#' @examples
#' plot(hsic_screen(mpg ~ ., mtcars), top = 5)
#' plot_pairwise(hsic_pairwise(swiss), main = "Swiss provinces, 1888")
#' u_shape <- function(nobs) {
#'   x <- rnorm(nobs)
#'   list(x, x^2 + rnorm(nobs))
#' }
#' plot_power(list(
#'   HSIC = hsic_power(u_shape, c(20, 40), n_simulations = 30),
#'   Pearson = hsic_power(u_shape, c(20, 40), test = cor.test, n_simulations = 30)
#' ))
#' @name plot_tables
NULL

plotted_columns <- list(
  hsic_screen = c("x", "y", "effect_size", "pvalue_adjusted", "reject"),
  hsic_pairwise = c("x", "y", "effect_size", "reject"),
  hsic_sensitivity = c("x", "r2_hsic", "pvalue_adjusted", "reject"),
  hsic_power = c("nobs", "power", "ci_low", "ci_high", "alpha")
)

as_plottable <- function(table, source) {
  class(table) <- c(sub("hsic", "hsictest", source), class(table))
  table
}

is_plottable <- function(table, source) {
  is.data.frame(table) && all(plotted_columns[[source]] %in% names(table))
}

check_plottable <- function(table, source) {
  if (!is_plottable(table, source)) {
    abort(
      "type", "Expected the table from ", source, "(), with its columns ",
      toString(plotted_columns[[source]]), "."
    )
  }
}

check_top <- function(top) {
  if (!is.numeric(top) || length(top) != 1 || !isTRUE(top >= 1)) {
    abort("value", "top must be one number of at least 1.")
  }
}

# Scripts may pass what plot() takes for any data frame, such as pch, and must go on running.
plot_with <- function(draw, table, ...) {
  options <- list(...)
  unused <- setdiff(names(options), c("", names(formals(draw))[-1]))
  if (length(unused)) {
    warn(NULL, "This plot ignores ", toString(unused), ". For R's usual one, plot as.data.frame(table).")
    options <- options[!names(options) %in% unused]
  }
  do.call(draw, c(list(table), options), quote = TRUE)
}

#' @rdname plot_tables
#' @export
plot.hsictest_screen <- function(x, ...) {
  if (is_plottable(x, "hsic_screen")) plot_with(plot_screen, x, ...) else NextMethod()
}

#' @rdname plot_tables
#' @export
plot.hsictest_pairwise <- function(x, ...) {
  if (is_plottable(x, "hsic_pairwise")) plot_with(plot_pairwise, x, ...) else NextMethod()
}

#' @rdname plot_tables
#' @export
plot.hsictest_power <- function(x, ...) {
  if (is_plottable(x, "hsic_power")) plot_with(plot_power, x, ...) else NextMethod()
}
