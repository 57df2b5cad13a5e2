# An argument as it was written, with its ordinary value or the error that evaluating it gave.
#
# `frame` is the environment of the exported function, and `caller` the one that it was called from.
capture_argument <- function(role, frame, caller) {
  if (is_left_out(role, frame)) {
    return(list(role = role))
  }
  expression <- do.call(substitute, list(as.name(role), frame))
  outcome <- tryCatch(
    list(value = if (role %in% group_roles) get(role, frame) else argument_value(role, frame, caller)),
    error = function(error) list(error = error)
  )
  c(list(role = role, expression = expression, home = written_in(expression, frame, caller)), outcome)
}

capture_arguments <- function(roles, frame, caller) {
  Filter(is_given, sapply(roles, capture_argument, frame, caller, simplify = FALSE))
}

# Arguments whose values are only labels, and those that hold weights.
label_roles <- c("strata", "clusters", "survey_psu", "survey_strata")
weight_roles <- c("freq_weights", "survey_weights", "survey_units")
group_roles <- c(label_roles, "given", "time", weight_roles)

# missing() would also be true of a wrapper's argument that has a default.
is_left_out <- function(role, frame) {
  !exists(role, frame, inherits = FALSE) ||
    identical(do.call(substitute, list(as.name(role), frame)), substitute())
}

is_given <- function(argument) !is.null(argument$value) || !is.null(argument$error)

is_formula <- function(value) inherits(value, "formula")

is_text <- function(value) is.character(value) && length(value) == 1

value_of <- function(argument) {
  if (is.null(argument$error)) argument$value else stop(argument$error)
}

# An argument that came through `...` was written further up the stack.
written_in <- function(expression, frame, caller) {
  written <- as.list(call_of(frame))[-1]
  holds <- function(wanted) any(vapply(written, identical, logical(1), wanted))
  if (!is.language(expression) || holds(expression) || !holds(quote(...))) {
    return(caller)
  }
  forwarder <- defined_in("...", caller)
  number <- frame_number(forwarder)
  if (is.na(number) || sys.parents()[number] >= number) {
    return(caller)
  }
  written_in(expression, forwarder, sys.frame(sys.parents()[number]))
}

call_of <- function(frame) sys.call(frame_number(frame))

frame_number <- function(frame) Position(function(each) identical(each, frame), sys.frames())

defined_in <- function(name, environment) {
  while (!identical(environment, emptyenv())) {
    if (exists(name, environment, inherits = FALSE)) {
      return(environment)
    }
    environment <- parent.env(environment)
  }
}

label_of <- function(argument, default) {
  text <- if (is.language(argument$expression)) deparse1(argument$expression) else default
  if (nchar(text) <= 40 && text != ".") text else default
}
