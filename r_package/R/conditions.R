abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("hsictest_", kind, "_error"), "hsictest_error")))
}

warn <- function(kind, ...) {
  classes <- c(sprintf("hsictest_%s_warning", kind), "hsictest_warning")
  warning(warningCondition(paste0(...), class = classes))
}

# A warning that casts doubt on the result, which keeps its first sentence as a caution. It is given once a
# call, however many columns or simulated samples raise it.
doubt <- function(kind, ...) {
  message <- paste0(...)
  if (!message %in% state$doubts) {
    state$doubts <- c(state$doubts, message)
    warn(kind, message)
  }
}

# Signal what Python caught. An R callback's own condition is kept in `state`, and comes back unchanged.
signal_reply <- function(reply) {
  for (caught in reply$warnings) {
    warn(caught$kind, caught$message)
  }
  kind <- reply$error$kind
  if (is.null(kind)) {
    return(reply$value)
  }
  if (kind == "callback" && !inherits(state$failure, "interrupt")) {
    stop(state$failure)
  }
  if (kind %in% c("callback", "interrupt")) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  abort(kind, reply$error$message)
}
