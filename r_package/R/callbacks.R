# R functions that Python calls back, always on R's own thread. They never let a condition cross into Python.

guarded <- function(callback) {
  function(...) {
    keep <- function(condition) {
      state$failure <- condition
      NULL
    }
    tryCatch(callback(...), error = keep, interrupt = keep)
  }
}

# They are signalled once Python has returned.
holding_warnings <- function(code) {
  withCallingHandlers(code, hsictest_warning = function(warning) {
    # Each sample has its own names, and would give its own message.
    state$held <- c(state$held, list(warning))[1]
    invokeRestart("muffleWarning")
  })
}

random_state <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

set_random_state <- function(saved) {
  if (is.null(saved)) {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
  } else {
    assign(".Random.seed", saved, globalenv()) # nolint: object_name_linter.
  }
}

# `latest` receives each sample, for a test that is also an R function.
encode_simulator <- function(simulate, latest = new.env(), is_tested_in_r = FALSE) {
  takes_rng <- "rng" %in% names(formals(simulate))
  draw <- function(nobs, seed) {
    set.seed(seed)
    drawn <- if (takes_rng) simulate(nobs, rng = seed) else simulate(nobs)
    if (!is.list(drawn) || length(drawn) != 2) {
      returned <- paste(class(drawn)[1], "of length", length(drawn))
      abort(
        "type", "The simulator must return list(x, y), but returned ", returned,
        ". Write it as function(nobs) list(rnorm(nobs), rexp(nobs))."
      )
    }
    latest$random_state <- random_state()
    latest$sample <- if (setequal(names(drawn), c("x", "y"))) drawn[c("x", "y")] else drawn
    sides <- Map(as_columns, latest$sample, c("x", "y"))
    if (is_tested_in_r) {
      sides <- lapply(sides, lapply, row_numbers_if_unsupported)
    }
    lapply(sides, check_supported)
    if (!is_tested_in_r) {
      sides <- holding_warnings(read_classes(pair_rows(stats::setNames(sides, c("x", "y")))$parts))
    }
    unname(lapply(sides, function(columns) encode_table(columns)$columns))
  }
  list(type = "simulator", callback = guarded(draw))
}

# A test in R may well read such an object, and Python then only counts its rows.
row_numbers_if_unsupported <- function(column) {
  is_counted <- length(dim(column)) == 2 && !is.null(unsupported_kind(column))
  if (is_counted) seq_len(nrow(column)) else column
}

encode_null <- function(null) {
  if (is.list(null) && length(null) == 2 && all(vapply(null, is.function, logical(1)))) {
    return(encode_simulator(function(nobs) list(null[[1]](nobs), null[[2]](nobs))))
  }
  if (is.list(null) && !is.object(null) && any(vapply(null, is.function, logical(1)))) {
    abort("type", "As a list, null must hold one function for each side, as in list(rnorm, rexp).")
  }
  if (is.function(null)) encode_simulator(null) else encode_option(null, "null")
}

encode_test_options <- function(options, nobs) {
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    abort("type", "Every further argument for test must be named, as in n_resamples = 199.")
  }
  is_group <- names(options) %in% c("strata", "clusters") & !vapply(options, is.null, logical(1))
  groups <- Map(encode_simulated_groups, options[is_group], names(options)[is_group], list(nobs))
  if (length(options)) c(groups, encode_options(options[!is_group]))
}

encode_simulated_groups <- function(groups, role, nobs) {
  columns <- as_columns(groups, role)
  check_supported(columns)
  columns <- read_classes(stats::setNames(list(columns), role))[[role]]
  if (is.numeric(nobs) && !all(outer(lengths(columns), nobs, "=="), na.rm = TRUE)) {
    abort(
      "value", role, " has ", length(columns[[1]]), " value(s), but nobs is ", toString(nobs),
      ". Pass the group of each simulated row, and call hsic_power() once for each size."
    )
  }
  # Python numbers the groups of a list and of a table differently, and a seed must keep its result.
  is_plain <- is.data.frame(groups) || (is.atomic(groups) && !is.object(groups))
  if (is_plain && !anyNA(columns, recursive = TRUE)) encode_option(groups, role) else encode_table(columns)
}

encode_test <- function(test, options, latest, nobs) {
  for (name in c("hsic_indep_test", "hsic_single_test", "hsic_aggregated_test")) {
    if (identical(test, get(name))) {
      return(list(type = "own test", name = name, options = encode_test_options(options, nobs)))
    }
  }
  pvalue <- function() {
    # The test goes on from where the simulator left the random stream.
    set_random_state(latest$random_state)
    x <- latest$sample[[1]] # nolint: object_usage_linter.
    y <- latest$sample[[2]] # nolint: object_usage_linter.
    result <- do.call(test, c(alist(x, y), options))
    value <- if (is.list(result)) result$p.value else result
    if (!is.numeric(value) || length(value) != 1) {
      abort("type", "test must return a p-value or an htest, not ", class(result)[1], ".")
    }
    if (is.na(value)) NaN else as.double(value)
  }
  list(type = "test", callback = guarded(pvalue))
}
