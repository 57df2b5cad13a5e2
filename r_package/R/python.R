state <- new.env(parent = emptyenv())

# Must equal PROTOCOL in the Python package's bridge.
protocol <- 10L
checkout <- "path/to/the/hsictest/checkout"
install_call <- paste0('hsictest::install_hsictest("', checkout, '")')

bridge <- function() {
  if (is.null(state$bridge)) {
    # Starting Python must not disturb the user's random stream.
    saved <- random_state()
    on.exit(set_random_state(saved))
    state$bridge <- connect()
  }
  state$bridge
}

# The classes, refusals and limits by which R's objects are read. Python holds them, so this starts it.
rules <- function() bridge()$rules

connect <- function() {
  # Kept, so that a second attempt gets the advice of the first.
  if (is.null(state$start) || !reticulate::py_available()) {
    start <- list(by_others = reticulate::py_available(), demand = python_demand())
    if (!start$by_others) {
      choose_python()
    }
    state$start <- start
  }
  # The Python is chosen by now, but reticulate 1.28 would take any pyproject.toml for a Poetry project.
  saved <- options(reticulate.poetry.project = tempfile())
  on.exit(options(saved))
  module <- tryCatch(reticulate::import("hsictest.bridge._reticulate"), error = function(error) {
    cause <- strsplit(conditionMessage(error), "\n")[[1]][1]
    abort("setup", "The Python side of hsictest could not be loaded (", cause, "). ", fix_hint(state$start))
  })
  if (!identical(module$PROTOCOL, protocol)) {
    abort("setup", "The R and Python sides of hsictest are from different releases. ", fix_hint(state$start))
  }
  list(call = module$call, rules = unserialize(module$rules()))
}

fix_hint <- function(start) {
  if (!reticulate::py_available()) {
    undo <- if (!is.null(start$demand)) paste0("Correct or remove ", start$demand, ". ")
    return(paste0(undo, "To make a new environment, run ", install_call, "."))
  }
  running <- reticulate::py_config()
  if (identical(running$python, env_python(default_env))) {
    return(paste0("Run ", install_call, ", then restart R."))
  }
  paste0(
    if (start$by_others) "Python was already running, and R cannot switch to another. ",
    install_into(running), " Or ", switch_to_default(start)
  )
}

switch_to_default <- function(start) {
  python <- env_python(default_env)
  paste0(
    if (!has_hsictest(python)) paste0("run ", install_call, ", then "), "restart R",
    if (!is.null(start$demand)) paste0(" without ", start$demand),
    if (start$by_others || is.null(start$demand)) {
      paste0(", and first call reticulate::use_python(", encodeString(python, quote = '"'), ")")
    },
    "."
  )
}

install_into <- function(running) {
  if (isTRUE(running$ephemeral)) {
    return(paste0(
      "reticulate manages this Python: restart R, and first call ",
      'reticulate::py_require("hsictest@/full/', checkout, '").'
    ))
  }
  folder <- dirname(dirname(running$python))
  command <- if (file.exists(file.path(folder, "pyvenv.cfg"))) {
    # This works where the environment has no pip.
    paste0('hsictest::install_hsictest("', checkout, '", envname = ', encodeString(folder, quote = '"'), ")")
  } else {
    paste(shQuote(running$python), "-m pip install", checkout, "in a shell")
  }
  paste0("To install into the Python in use, run ", command, ", then restart R.")
}

# `arguments` are encoded as they are forced here, so that the doubts that arise belong to this call.
call_python <- function(name, arguments) {
  outer <- mget(c("doubts", "held"), state, ifnotfound = list(NULL))
  on.exit(list2env(outer, state))
  state$doubts <- NULL
  state$held <- NULL
  force(arguments)
  # Each simulated sample has its own seed, which must not disturb the user's random stream.
  saved <- random_state()
  on.exit(set_random_state(saved), add = TRUE)
  doubts <- lapply(state$doubts, lapply, as_utf8)
  reply <- bridge()$call(name, arguments, interactive(), doubts)
  lapply(state$held, warning)
  signal_reply(unserialize(reply))
}
