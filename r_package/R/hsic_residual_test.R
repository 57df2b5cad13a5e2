#' Test whether a fitted model has missed something
#'
#' Looks for a curve in any regressor, an interaction, a spread that changes, overdispersion and, in a series,
#' memory that is left, and says which it found. The level is approximate. Errors that depend on each other
#' more than the model allows get a caution, as do separation and a fit that did not converge.
#'
#' @inheritParams hsic_indep_test
#' @param fit A model from [stats::lm()], [stats::glm()], `MASS::glm.nb()`, `lme4::lmer()` or
#'   [stats::arima()]. Offsets, weights, trials and dropped rows are honoured.
#' @param x What to test the errors against: the names of terms, `"fitted"`, the names of columns of the data
#'   that the model leaves out, or values. `"Diet"` stands for all the dummies of that factor, and `"hp"` for
#'   all the columns of `poly(hp, 2)`. By default all regressors and, for a series, its own past.
#' @param clusters Names of columns of the model's data, or the group of each row. Rows of one cluster may
#'   depend on each other in any way. By default, the groups of a mixed model.
#' @param n_resamples The number of bootstrap resamples.
#' @inherit hsic_indep_test return
#' @examples
#' hsic_residual_test(lm(mpg ~ hp, data = mtcars))
#' hsic_residual_test(glm(breaks ~ wool + tension, poisson, warpbreaks))
#' hsic_residual_test(lm(weight ~ Time, ChickWeight), x = "Diet", clusters = "Chick")
#' hsic_residual_test(arima(lynx, c(2, 0, 0)))
#' @export
hsic_residual_test <- function(fit, x = NULL, n_resamples = 999, alpha = 0.05, early_stop = FALSE,
                               rng = NULL, n_jobs = NULL, progress = NULL, clusters = NULL) {
  model <- read_fit(fit, capture_argument("fit", environment(), parent.frame())$home)
  x <- model_argument(capture_argument("x", environment(), parent.frame()), model)
  clusters <- model_argument(capture_argument("clusters", environment(), parent.frame()), model)
  options <- list(
    n_resamples = n_resamples, alpha = alpha, early_stop = early_stop, rng = seed_from(rng), n_jobs = n_jobs,
    progress = progress
  )
  call_python("hsic_residual_test", c(encode_model(model, x, clusters), encode_options(options)))
}

encode_model <- function(model, x, clusters) {
  design <- model$design
  factors <- model_factors(model$frame, design, model$labels)
  variables <- design_variables(design, model$labels, model$variable)
  behind_terms <- setdiff(unlist(variables), colnames(design))
  found <- Filter(length, sapply(behind_terms, model$variable, simplify = FALSE))
  columns <- c(x$columns, clusters$columns, found)
  encode_part <- function(part) {
    if (is.list(part)) lapply(part, encode_doubles) else if (is.numeric(part)) encode_doubles(part) else part
  }
  as_texts <- function(text) as.list(as_utf8(as.character(text)))
  parts <- Filter(Negate(is.null), model$parts)
  list(
    adapter = model$adapter, parts = unname(lapply(parts, encode_part)), part_names = as.list(names(parts)),
    response_name = as_utf8(model$response_name), names = as_texts(colnames(design)), nobs = nrow(design),
    exog = encode_doubles(design), dropped = length(model$dropped), factors = encode_table(factors$columns),
    factor_columns = encode_doubles(factors$of_columns), variables = lapply(variables, as_texts),
    data = encode_table(columns[!duplicated(names(columns))]),
    is_series = any(vapply(model$frame, is_series, logical(1))),
    x = if (length(x)) as_texts(x$names), clusters = if (length(clusters)) as_texts(clusters$names)
  )
}
