#' Sensitivity indices of a model's inputs
#'
#' Gives each input an HSIC index of its bearing on the output, and an exact p-value. The kernels are Gaussian
#' at the `"sd"` bandwidth. The rows must be independent runs, as from a random sample of the inputs.
#'
#' @inheritParams hsic_screen
#' @inheritParams hsic
#' @param y The output: the names or positions of columns, or one value for each row.
#' @param x The names or positions of the inputs. By default all other columns.
#' @param target Ask which inputs drive y into a region: above a threshold, within `c(low, high)`, or as
#'   weighted by a function of y or for each row. The null hypothesis is that an input is independent of that
#'   weight.
#' @param conditional Ask which inputs drive y within such a region. With weights of 0 and 1, the null
#'   hypothesis is that an input is independent of y among the rows inside. With others, it is independence
#'   from y and the weights, among all rows. These indices are always the biased V-statistic.
#' @param anova Whether to add first-order and total indices, which assume independent inputs.
#' @param n_resamples The number of permutations for each input.
#' @param formula In place of `y` and `x`: `y ~ .` or `y ~ a + b`.
#' @return A data frame with a row for each input: `x`; `hsic`; `r2_hsic`, that on the correlation scale;
#'   `pvalue`, `pvalue_adjusted` and `reject`; and with `anova`, `first_order` and `total`. Its attribute
#'   `null_hypothesis` says what the p-values test, and [plot()][plot_sensitivity] draws it.
#' @examples
#' runs <- data.frame(load = runif(300), width = runif(300), paint = runif(300))
#' runs$stress <- runs$load / (0.2 + runs$width)
#' plot(hsic_sensitivity(stress ~ ., runs, anova = TRUE))
#' hsic_sensitivity(runs, stress, target = 1.5)
#' @export
hsic_sensitivity <- function(data, y, x = NULL, target = NULL, conditional = NULL, anova = FALSE,
                             adjust = "holm", estimator = "unbiased", n_resamples = 999, alpha = 0.05,
                             missing = "drop", rng = NULL, n_jobs = NULL, progress = NULL, subset = NULL,
                             formula = NULL) {
  call_with_table("hsic_sensitivity", c("y", "x"), environment(), parent.frame())
}

# The regions that have a weight for each row, as columns, so that subset applies to them.
region_weights <- function(options, output) {
  regions <- options[intersect(c("target", "conditional"), names(options))]
  regions <- Filter(function(region) is.function(region) || length(region) > 2, regions)
  weigh <- function(region, role) {
    weights <- if (is.function(region)) weights_from(region, output, role) else as.vector(region)
    stats::setNames(list(weights), role)
  }
  Map(weigh, regions, names(regions))
}

# As in Python, the function sees no missing value, and no rounding error, which can follow an input.
weights_from <- function(region, output, role) {
  known <- do.call(stats::complete.cases, unname(output))
  values <- lapply(output, function(column) without_rounding(column[known]))
  found <- as.vector(region(if (length(values) == 1) values[[1]] else do.call(cbind, values)))
  if (length(found) != sum(known) || !(is.numeric(found) || is.logical(found)) || anyNA(found)) {
    abort("value", "The function ", role, " must take all values of y, and return a number for each.")
  }
  replace(rep(NA_real_, length(known)), known, found)
}

without_rounding <- function(values) {
  if (!is.double(values) || is.object(values)) {
    return(values)
  }
  call_python("merge_rounding", list(values = list(type = "doubles", values = as_bytes(values))))
}
