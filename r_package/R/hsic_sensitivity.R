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
#'   among all rows. These indices are always the biased V-statistic.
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
    if (is.function(region)) {
      region <- region(if (length(output) == 1) output[[1]] else do.call(cbind, output))
    }
    stats::setNames(list(as.vector(region)), role)
  }
  Map(weigh, regions, names(regions))
}
