abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("hsictest_", kind, "_error"), "hsictest_error")))
}

warn <- function(kind, ...) {
  classes <- c(sprintf("hsictest_%s_warning", kind), "hsictest_warning")
  warning(warningCondition(paste0(...), class = classes))
}

# A warning that casts doubt on the result, which keeps its `cause` as a caution. That is one sentence without
# its full stop, and must not start with a bare name, as the caution lowers its first letter.
#
# It is given once a call, however many columns or simulated samples raise it.
doubt <- function(kind, cause, advice) {
  raised <- list(cause = cause, advice = advice)
  if (!any(vapply(state$doubts, identical, logical(1), raised))) {
    state$doubts <- c(state$doubts, list(raised))
    warn(kind, cause, ". ", advice)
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
