# Turn the three ways of passing data into the arguments of the Python function.
#
# `frame` is the calling function's environment, which holds the arguments unevaluated: vectors are named
# after the expressions that gave them, and bare names and `subset` are evaluated among the data's columns.
encode_sides <- function(name, frame, caller) {
  call <- read_sides(name, frame, caller)
  if (name == "hsic_conditional_test") {
    check_covariates(call$parts)
  }
  is_series_test <- name == "hsic_series_test"
  matrices <- matrix_sides(call$parts, name)
  lapply(call$parts[setdiff(names(call$parts), names(matrices))], check_supported)
  warn_if_grouped(call$inputs, call$parts, name)
  subset <- if (is.null(call$subset)) read_subset(call$table, frame, caller) else call$subset
  paired <- pair_rows(c(call$parts, subset_part(subset)), call$data, can_align = is_series_test)
  lapply(matrices, warn_of_ids_in_another_order, call$table)
  subset <- paired$parts$subset[[1]]
  parts <- paired$parts[names(call$parts)]
  if (is_series_test) {
    return(encode_series(parts, paired$times, subset, frame$na.action))
  }
  parts[names(matrices)] <- lapply(matrices, as_row_numbers)
  is_ordered <- is_in_time_order(paired$times, call$table)
  parts <- with_design_sizes(parts, call$is_survey, length(parts$x[[1]]))
  encoded <- encode_rows(read_classes(parts), subset, frame$na.action, is_ordered)
  for (role in names(matrices)) {
    encoded[[role]]$matrix <- encode_matrix(matrices[[role]])
  }
  if (!length(matrices) && may_be_unweighted_counts(call$table, parts)) {
    encoded$source <- encode_source(call$table, call$mentioned, subset)
  }
  gather_survey(encoded, call$is_survey)
}

# The columns by role, as `parts`, the names `mentioned` for them, and the `inputs` as given. Also any `data`,
# its `table`, and a `subset` that was passed by position.
read_sides <- function(name, frame, caller) {
  given <- capture_arguments(c("data", "x", "y", "formula"), frame, caller)
  weighting <- read_weighting(given, capture_arguments(group_roles, frame, caller), name, frame)
  given <- weighting$given
  groups <- weighting$groups
  call <- read_formula_call(given, name, frame)
  if (!is.null(call)) {
    groups <- read_selections(groups, call$table)
    takes_bar <- takes_groups(name) || bar_role(name) == "given"
    parts <- formula_parts(call$formula, call$table, groups, takes_bar, bar_role(name))
  } else if (length(given) == 3) {
    check_data_first(given, name)
    call <- list(data = value_of(given$data), table = as_table(value_of(given$data)))
    chosen <- read_selections(c(given[c("x", "y")], groups), call$table)
    groups <- chosen[names(groups)]
    call$mentioned <- unlist(lapply(chosen, sources_of))
    parts <- list(x = side_columns(call$table, chosen$x, "x"), y = side_columns(call$table, chosen$y, "y"))
  } else {
    parts <- sides_from_values(given, name)
    groups <- read_selections(groups, NULL)
  }
  parts <- c(parts, Map(group_columns, groups, names(groups), list(call$table)))
  computed_from <- c(all.vars(call$formula), unlist(lapply(groups, sources_of)))
  call$mentioned <- c(call$mentioned, computed_from, unlist(lapply(parts, names)))
  c(call, list(parts = parts, inputs = lapply(given, `[[`, "value"), is_survey = weighting$is_survey))
}

sides_from_values <- function(given, name) {
  lapply(given, check_not_formula_text)
  is_name <- function(argument) is_text(argument$value)
  if (length(given) < 2 || names_one_side(given[[1]]$value, given[[2]]) || all(vapply(given, is_name, NA))) {
    # As in chisq.test(counts).
    check_supported(lapply(utils::head(given, 1), value_of))
    forms <- paste0(name, c('(data, "x", "y")', "(x, y)", "(y ~ x, data)"))
    abort("type", "Both sides are needed, once each: ", forms[1], ", ", forms[2], " or ", forms[3], ".")
  }
  columns <- Map(as_columns, lapply(given, value_of), Map(label_of, given, c("x", "y")))
  stats::setNames(columns, c("x", "y"))
}

names_one_side <- function(data, second) {
  if (!is.data.frame(data) && !is.matrix(data)) {
    return(FALSE)
  }
  if (!is.null(second$error) || is.function(second$value)) {
    return(any(free_names(second$expression) %in% colnames(data)))
  }
  is_position <- is.numeric(second$value) && length(second$value) == 1
  (is.character(second$value) || is_position) && length(second$value) < nrow(data)
}

# With three arguments, the first is taken for the data.
check_data_first <- function(given, name) {
  data <- given$data$value
  if (is.data.frame(given$y$value) && !is.list(data) && !is.matrix(data)) {
    abort("type", "The data frame comes first, as in ", name, '(data, "x", "y").')
  }
  if (is.atomic(data) && is.null(dim(data)) && length(data) > 1) {
    abort(
      "type", "data must be a data frame, not a vector. To pass values, call ", name, "(x, y), with several ",
      "columns in a data.frame(), and give every further argument by name."
    )
  }
}

# The body of every function that takes (data, x, y).
call_with_sides <- function(name, frame, caller, encoded = list()) {
  handled <- c("data", "x", "y", "formula", group_roles, "subset", "na.action", names(encoded))
  handled <- c(handled, if (takes_weights(name)) c("survey", "weights"))
  definition <- get(name, topenv())
  # Python has the same defaults, and must know which options were chosen: a calibration brings its own.
  written <- names(match.call(definition, call_of(frame), envir = caller))[-1]
  options <- mget(setdiff(written, handled), frame)
  if ("rng" %in% names(formals(definition))) {
    options$rng <- seed_from(frame$rng)
  }
  # The arguments are encoded only once the call has begun, so that it keeps the doubts that they raise.
  delayedAssign("arguments", c(encode_sides(name, frame, caller), encode_options(options), encoded))
  with_arguments(call_python(name, arguments), name, arguments)
}
