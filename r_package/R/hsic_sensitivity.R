#' Sensitivity indices of a model's inputs
#'
#' Gives each input an HSIC index of its bearing on the output, and an exact p-value. The kernels are Gaussian
#' at the `"sd"` bandwidth. The rows must be independent runs, as from a random sample of the inputs.
#'
#' @inheritParams hsic_screen
#' @inheritParams hsic
#' @param data A data frame.
#' @param y The output: the names or positions of columns, or one value for each row.
#' @param x The names or positions of the inputs. By default all other columns.
#' @param target Ask which inputs drive y into a region: above a threshold, within `c(low, high)`, or as
#'   weighted by a function of y or for each row. The null hypothesis is that an input is independent of that
#'   weight. `is.na` asks which inputs make a run fail, so that it has no output.
#' @param conditional Ask which inputs drive y within such a region. With weights of 0 and 1, the null
#'   hypothesis is that an input is independent of y among the rows inside. With others, it is independence
#'   from y and the weights, among all rows. These indices are always the biased V-statistic.
#' @param anova Whether to add first-order and total indices, which assume independent inputs.
#' @param n_resamples The number of permutations for each input.
#' @param formula In place of `y` and `x`: `y ~ .` or `y ~ a + b`.
#' @return A data frame with a row for each input: `x`; `hsic`; `r2_hsic`, that on the correlation scale;
#'   `pvalue`, `pvalue_adjusted` and `reject`; with `anova`, `first_order` and `total`; and `note`,
#'   the warnings that concern it. Its attribute `null_hypothesis` says what the p-values test, and
#'   [plot()][plot_sensitivity] draws it.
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

region_roles <- c("target", "conditional")

# The regions that are given as a weight for each row.
region_values <- function(options) {
  regions <- options[intersect(region_roles, names(options))]
  regions <- Filter(function(region) !is.function(region) && length(region) > 2, regions)
  Map(as_columns, regions, names(regions))
}

# The regions that have a weight for each row, as columns, so that subset applies to them.
region_weights <- function(options, output) {
  functions <- Filter(is.function, options[intersect(region_roles, names(options))])
  weigh <- function(region, role) stats::setNames(list(weights_from(region, output, role)), role)
  c(read_classes(region_values(options)), Map(weigh, functions, names(functions)))
}

# As in Python, the function sees no missing value, unless it is a target that tells no others apart.
weights_from <- function(region, output, role) {
  known <- do.call(stats::complete.cases, unname(output))
  found <- weights_of_rows(region, output, role, known)
  if (role == "target" && !all(known) && !anyNA(found) && length(unique(found)) == 1) {
    return(weights_of_rows(region, output, role, rep(TRUE, length(known))))
  }
  if (anyNA(found)) {
    refuse_weights(role)
  }
  replace(rep(NA_real_, length(known)), known, found)
}

# The function sees no rounding error, which can follow an input.
weights_of_rows <- function(region, output, role, rows) {
  values <- lapply(output, function(column) without_rounding(column[rows]))
  found <- region(if (length(values) == 1) values[[1]] else do.call(cbind, values))
  if (identical(region, is.na) && is.matrix(found)) {
    found <- rowSums(found) > 0
  }
  if (length(found) != sum(rows) || !(is.numeric(found) || is.logical(found))) {
    refuse_weights(role)
  }
  as.double(found)
}

refuse_weights <- function(role) {
  abort("value", "The function ", role, " must take all values of y, and return a number for each.")
}

without_rounding <- function(values) {
  if (!is.double(values) || is.object(values)) {
    return(values)
  }
  call_python("merge_rounding", list(values = encode_doubles(values)))
}
