abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("hsictest_", kind, "_error"), "hsictest_error")))
}

warn <- function(kind, ...) {
  warning(warningCondition(paste0(...), class = c(paste0("hsictest_", kind, "_warning"), "hsictest_warning")))
}

# Signal what Python caught. An R callback's own condition is kept in `state`, and comes back unchanged.
signal_reply <- function(reply) {
  for (caught in reply$warnings) {
    classes <- c(if (caught$constant) "hsictest_constant_input_warning", "hsictest_warning")
    warning(warningCondition(caught$message, class = classes))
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
