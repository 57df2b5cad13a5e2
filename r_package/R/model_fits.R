# Each kind of fit as plain numbers: its regressors, and the `parts` that Python's `adapter` for it takes.

read_fit <- function(fit, caller) {
  switch(class(fit)[1],
    lm = ,
    aov = read_lm(fit),
    glm = ,
    negbin = read_glm(fit),
    lmerMod = ,
    lmerModLmerTest = read_lmer(fit),
    Arima = ,
    forecast_ARIMA = read_arima(fit, caller),
    refuse_fit(class(fit)[1])
  )
}

refuse_fit <- function(class) {
  if (class == "mlm") {
    abort("type", "The model has several responses. Fit each by itself with lm(), and test those fits.")
  }
  advice <- switch(class,
    glmerMod = ,
    glmmTMB = ,
    glmmPQL = ,
    geeglm = ,
    clogit = "Fit the fixed effects with glm(), and pass the groups as clusters.",
    lme = "Fit it with lme4::lmer(), or with lm() and pass the groups as clusters.",
    gls = "Fit it with arima() and xreg, or with lm() and pass the groups as clusters.",
    gam = ,
    bam = ,
    loess = ,
    nls = "Fit glm() or lm() with splines::ns() for the curves.",
    polr = ,
    multinom = "Fit a binomial glm() for each cut between the outcomes.",
    zeroinfl = ,
    hurdle = "Fit a binomial glm() for the zeros, or MASS::glm.nb() for the counts.",
    coxph = ,
    survreg = "Fit a Poisson glm() with the log of the time at risk as its offset.",
    svyglm = "Fit glm() with the weights, and pass the sampling units as clusters.",
    ar = ,
    ets = ,
    HoltWinters = "Fit a similar model with arima().",
    "Call hsic_residual_test(lm(y ~ a + b, data))."
  )
  abort(
    "type", "fit must come from lm(), glm(), MASS::glm.nb(), lme4::lmer() or arima(), not be of class ",
    class, ". ", advice
  )
}

# What every model with a formula has.
read_formula_fit <- function(fit, adapter, parts) {
  frame <- stats::model.frame(fit)
  terms <- stats::terms(fit)
  dropped <- as.integer(attr(frame, "na.action"))
  response <- terms[[2]]
  is_trials <- is.call(response) && called(response) == "cbind"
  list(
    adapter = adapter, parts = parts, frame = frame, design = stats::model.matrix(fit),
    labels = attr(terms, "term.labels"), response_name = deparse1(if (is_trials) response[[2]] else response),
    dropped = dropped,
    variable = variable_finder(frame, stats::getCall(fit), environment(stats::formula(fit)), dropped)
  )
}

read_lm <- function(fit) {
  frame <- stats::model.frame(fit)
  response <- stats::model.response(frame, "double")
  check_data_unchanged(response, fit$fitted.values + fit$residuals)
  weights <- stats::model.weights(frame)
  parts <- list(
    response = response, fitted = fit$fitted.values, offset = stats::model.offset(frame),
    weights = if (is.null(weights)) rep(1, length(response)) else weights
  )
  read_formula_fit(fit, "least squares", parts)
}

# A fit that does not hold its data looks them up again, and they may have changed since.
check_data_unchanged <- function(found, fitted) {
  if (!isTRUE(all.equal(as.vector(found), as.vector(fitted)))) {
    abort("value", "The data have changed since the model was fitted. Fit it again.")
  }
}

read_glm <- function(fit) {
  family <- fit$family
  slopes <- family$mu.eta(fit$linear.predictors)
  response <- if (is.null(fit$y)) fit$fitted.values + fit$residuals * slopes else fit$y
  parts <- list(
    response = response, fitted = fit$fitted.values, weights = fit$prior.weights,
    converged = isTRUE(fit$converged)
  )
  law <- law_of(fit)
  model <- if (law$kind == "normal" && family$link == "identity") {
    read_formula_fit(fit, "least squares", c(parts, list(offset = fit$offset)))
  } else {
    read_formula_fit(fit, "generalised", c(parts, list(slopes = slopes), law))
  }
  estimates <- ifelse(is.na(fit$coefficients), 0, fit$coefficients)
  offset <- if (is.null(fit$offset)) 0 else fit$offset
  if (is.null(fit$model)) {
    check_data_unchanged(model$design %*% estimates + offset, fit$linear.predictors)
  }
  model
}

law_of <- function(fit) {
  law <- function(kind, law, dispersion, parameter = 0) {
    list(kind = kind, law = law, parameter = parameter, dispersion = dispersion)
  }
  family <- fit$family
  if (startsWith(family$family, "Negative Binomial")) {
    dispersion <- if (inherits(fit, "negbin")) "IN_THE_LAW" else "FIXED"
    return(law("negative binomial", "counts", dispersion, family$variance(1) - 1))
  }
  switch(if (family$family == "quasi") family$varfun else family$family,
    binomial = law("binomial", "binomial", "FIXED"),
    quasibinomial = ,
    "mu(1-mu)" = law("quasi-binomial", "binomial", "FREE"),
    poisson = law("Poisson", "counts", "FIXED"),
    quasipoisson = ,
    mu = law("quasi-Poisson", "counts", "FREE"),
    gaussian = ,
    constant = law("normal", "power", "FREE"),
    Gamma = ,
    "mu^2" = law("gamma", "power", "FREE", 2),
    inverse.gaussian = ,
    "mu^3" = law("inverse Gaussian", "power", "FREE", 3),
    Tweedie = law("Tweedie", "power", "FREE", log2(family$variance(2))),
    abort("type", "The family ", family$family, " is not known. Fit one of R's own with a like variance.")
  )
}

read_lmer <- function(fit) {
  part <- function(name) lme4::getME(fit, name)
  # Its transpose has a row for each row of the data, and is stored column by column.
  effects <- part("A")
  codes <- fit@optinfo$conv
  parts <- list(
    response = part("y"), fitted = as.vector(part("X") %*% part("beta")) + part("offset"),
    weights = stats::weights(fit), groups = outermost_groups(part("flist")),
    rows = rep(seq_len(ncol(effects)) - 1, diff(effects@p)), effects = effects@i, loadings = effects@x,
    converged = all(codes$opt == 0, codes$lme4$code >= 0)
  )
  parts$weights <- parts$weights[!is.na(parts$weights)]
  if (any(parts$weights == 0)) {
    abort("value", "lmer() cannot fit rows of weight 0. Leave them out, and fit the model again.")
  }
  read_formula_fit(fit, "mixed", parts)
}

outermost_groups <- function(factors) {
  outermost <- factors[[which.min(vapply(factors, nlevels, 0L))]]
  if (!all(vapply(factors, lme4::isNested, logical(1), outermost))) {
    abort(
      "type", "The random effects are crossed, so no clusters of rows are independent. Make the factor with ",
      "fewer levels a fixed effect, and test that fit."
    )
  }
  as.integer(outermost)
}

read_arima <- function(fit, caller) {
  orders <- stats::setNames(as.list(fit$arma), c("ar", "ma", "sar", "sma", "period", "d", "D"))
  differences <- c(rep(1, orders$d), rep(orders$period, orders$D))
  innovations <- as.vector(fit$residuals)
  skipped <- utils::head(which(!is.na(innovations)), max(sum(differences), fit$n.cond))
  innovations[skipped] <- NA
  # The coefficients come in this order, and then those of the regressors.
  kinds <- rep(c("ar", "ma", "sar", "sma"), fit$arma[1:4])
  polynomial <- function(kind, sign, step) {
    coefficients <- fit$coef[which(kinds == kind)]
    lags <- step * c(0, seq_along(coefficients))
    replace(numeric(1 + max(lags)), 1 + lags, c(1, sign * coefficients))
  }
  look_up <- function(name) {
    kept <- fit[[name]]
    if (is.null(kept)) tryCatch(eval(fit$call[[name]], caller), error = function(error) NULL) else kept
  }
  series <- look_up("x")
  has_fitted <- !length(differences) && is.numeric(series) && length(series) == length(innovations)
  parts <- list(
    innovations = innovations, fitted = if (has_fitted) as.vector(series) - innovations,
    autoregressive = list(polynomial("ar", -1, 1), polynomial("sar", -1, orders$period)),
    moving_average = list(polynomial("ma", 1, 1), polynomial("sma", 1, orders$period)),
    differences = differences, period = if (orders$sar + orders$sma + orders$D) orders$period else 0,
    converged = fit$code == 0
  )
  regressors <- setdiff(utils::tail(names(fit$coef), length(fit$coef) - length(kinds)), "intercept")
  design <- arima_design(look_up("xreg"), regressors, length(innovations))
  list(
    adapter = "arima", parts = parts, frame = list(), design = design, labels = character(),
    response_name = fit$series, dropped = integer(), variable = function(name) NULL
  )
}

# arima() does not keep its regressors, so they are looked up again.
arima_design <- function(xreg, names, n_times) {
  design <- if (length(names) && !is.null(xreg)) as.matrix(xreg) else matrix(0, n_times, 0)
  if (!identical(dim(design), c(n_times, length(names)))) {
    abort("value", "The fit's xreg cannot be found, or has changed. Fit the model again where you test it.")
  }
  # A time that lacks one has no innovation.
  design[is.na(design)] <- 0
  structure(design, dimnames = list(NULL, names), assign = numeric(length(names)))
}
