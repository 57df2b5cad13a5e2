state <- new.env(parent = emptyenv())

# Must equal PROTOCOL in the Python package's bridge.
protocol <- 1L
default_env <- "r-hsictest"

bridge <- function() {
  if (is.null(state$bridge)) {
    state$bridge <- connect()
  }
  state$bridge
}

connect <- function() {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  if (nzchar(chosen) && !file.exists(chosen) && !reticulate::py_available()) {
    abort(
      "setup", "RETICULATE_PYTHON is ", chosen, ", which does not exist. Correct it, or run ",
      'Sys.unsetenv("RETICULATE_PYTHON") to use the environment of install_hsictest().'
    )
  }
  if (!nzchar(chosen) && !reticulate::py_available()) {
    if (file.exists(env_python(default_env))) {
      reticulate::use_python(env_python(default_env), required = TRUE)
    } else if (!has_chosen_python()) {
      # Left alone, reticulate would offer to download a Python that cannot have the package.
      abort("setup", "The Python side of hsictest is not installed. ", fix_hint())
    }
  }
  module <- tryCatch(reticulate::import("hsictest.bridge._reticulate"), error = function(error) {
    cause <- strsplit(conditionMessage(error), "\n")[[1]][1]
    abort("setup", "The Python side of hsictest could not be loaded (", cause, "). ", fix_hint())
  })
  if (!identical(module$PROTOCOL, protocol)) {
    abort("setup", "The R and Python sides of hsictest are from different releases. ", fix_hint())
  }
  module$call
}

has_chosen_python <- function() {
  hints <- Sys.getenv(c("RETICULATE_PYTHON_ENV", "RETICULATE_PYTHON_FALLBACK", "VIRTUAL_ENV", "CONDA_PREFIX"))
  # use_python() and its relatives leave no public trace until Python starts.
  requested <- get0(".globals", asNamespace("reticulate"))
  any(nzchar(hints)) || length(c(requested$required_python_version, requested$use_python_versions)) > 0
}

fix_hint <- function() {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  if (!nzchar(chosen) && reticulate::py_available()) {
    chosen <- reticulate::py_config()$python
  }
  install <- 'hsictest::install_hsictest("path/to/the/hsictest/checkout")'
  if (!nzchar(chosen) || identical(chosen, env_python(default_env))) {
    return(paste0("Run ", install, ", then restart R."))
  }
  paste0(
    "R is set to use ", chosen, ". In a shell, run ", shQuote(chosen),
    " -m pip install path/to/the/hsictest/checkout, then restart R. Or leave the choice of Python to ",
    "hsictest (unset RETICULATE_PYTHON), and run ", install, "."
  )
}

# `arguments` are already encoded.
call_python <- function(name, arguments) {
  force(arguments)
  # Each simulated sample has its own seed, which must not disturb the user's random stream.
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(set_random_state(saved))
  reply <- bridge()(name, arguments, interactive())
  signal_reply(unserialize(reply))
}
