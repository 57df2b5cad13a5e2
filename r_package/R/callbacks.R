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

set_random_state <- function(saved) {
  if (is.null(saved)) {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
  } else {
    assign(".Random.seed", saved, globalenv()) # nolint: object_name_linter.
  }
}

# `latest` receives each sample, for a test that is also an R function.
encode_simulator <- function(simulate, latest = new.env()) {
  takes_rng <- "rng" %in% names(formals(simulate))
  draw <- function(nobs, seed) {
    set.seed(seed)
    drawn <- if (takes_rng) simulate(nobs, rng = seed) else simulate(nobs)
    if (!is.list(drawn) || length(drawn) != 2) {
      returned <- paste(class(drawn)[1], "of length", length(drawn))
      abort("type", "The simulator must return list(x, y), but returned ", returned, ".")
    }
    latest$random_state <- get(".Random.seed", globalenv())
    latest$sample <- if (setequal(names(drawn), c("x", "y"))) drawn[c("x", "y")] else drawn
    sides <- Map(as_columns, latest$sample, c("x", "y"))
    unname(lapply(sides, function(columns) encode_table(columns)$columns))
  }
  list(type = "simulator", callback = guarded(draw))
}

encode_null <- function(null) {
  if (is.list(null) && length(null) == 2 && all(vapply(null, is.function, logical(1)))) {
    return(encode_simulator(function(nobs) list(null[[1]](nobs), null[[2]](nobs))))
  }
  if (is.function(null)) encode_simulator(null) else encode_option(null, "null")
}

encode_test <- function(test, options, latest) {
  for (name in c("hsic_indep_test", "hsic_single_test", "hsic_aggregated_test")) {
    if (identical(test, get(name))) {
      return(list(type = "own test", name = name, options = if (length(options)) encode_options(options)))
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
