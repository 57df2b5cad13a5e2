#' Test whether a regression's errors are independent of its regressors
#'
#' Catches both a wrong mean and unequal variance, by testing smooth functions of the residuals against curves
#' in each regressor. The null comes from a residual bootstrap that refits the model, after Sen and Sen
#' (2014), so the level is approximate. Errors that are serially dependent get a caution.
#'
#' @inheritParams hsic_indep_test
#' @param fit A model from [stats::lm()], with or without weights.
#' @param x The names of the terms to test against, or of columns of the model matrix. `"Diet"` stands for all
#'   the dummies of that factor, and `"hp"` for all the columns of `poly(hp, 2)`. By default all but the
#'   intercept.
#' @param n_resamples The number of bootstrap refits.
#' @inherit hsic_indep_test return
#' @examples
#' hsic_residual_test(lm(mpg ~ hp, data = mtcars))
#' hsic_residual_test(lm(mpg ~ wt + factor(cyl), data = mtcars), x = "cyl")
#' @export
hsic_residual_test <- function(fit, x = NULL, n_resamples = 999, alpha = 0.05, early_stop = FALSE,
                               rng = NULL, n_jobs = NULL, progress = NULL) {
  check_fit(fit)
  terms <- stats::terms(fit)
  written <- substitute(x)
  x <- withCallingHandlers(x, error = function(error) {
    if (any(free_names(written) %in% all.vars(terms))) refuse_terms(terms)
  })
  model <- stats::model.frame(fit)
  design <- stats::model.matrix(fit)
  check_data_unchanged(fit, model)
  if (!is.null(x)) {
    x <- design_columns(if (is.list(x)) unlist(x) else x, design, terms)
  }
  options <- list(
    names = as.list(colnames(design)), dropped = length(fit$na.action), x = x, n_resamples = n_resamples,
    alpha = alpha, early_stop = early_stop, rng = seed_from(rng), n_jobs = n_jobs, progress = progress,
    is_series = any(vapply(model, is_series, logical(1)))
  )
  call_python("hsic_residual_test", c(encode_model(model, design, terms), encode_options(options)))
}

encode_model <- function(model, design, terms) {
  response <- stats::model.response(model, "double")
  offset <- stats::model.offset(model)
  weights <- stats::model.weights(model)
  factors <- model_factors(model, design, terms)
  list(
    exog = encode_doubles(design),
    endog = encode_doubles(if (is.null(offset)) response else response - offset),
    weights = encode_doubles(if (is.null(weights)) rep(1, nrow(design)) else weights),
    factors = encode_table(factors$columns),
    factor_columns = encode_doubles(factors$of_columns)
  )
}

# A fit that does not hold its data looks them up again, and they may have changed since.
check_data_unchanged <- function(fit, model) {
  response <- stats::model.response(model, "double")
  if (!isTRUE(all.equal(as.vector(response), as.vector(fit$fitted.values + fit$residuals)))) {
    abort("value", "The data have changed since the model was fitted. Fit it again.")
  }
}

check_fit <- function(fit) {
  if (inherits(fit, "mlm")) {
    abort("type", "The model has several responses. Fit each by itself with lm(), and test those fits.")
  }
  if (!class(fit)[1] %in% c("lm", "aov")) {
    abort(
      "type", "fit must come from lm(), which the bootstrap refits, not be of class ", class(fit)[1],
      ". Call hsic_residual_test(lm(y ~ a + b, data))."
    )
  }
}
