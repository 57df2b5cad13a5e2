# Turn the three ways of passing data into the arguments of the Python function.
#
# `frame` is the calling function's environment, which holds the arguments unevaluated: vectors are named
# after the expressions that gave them, and bare names and `subset` are evaluated among the data's columns.
encode_sides <- function(name, frame, caller) {
  given <- capture_arguments(c("data", "x", "y", "formula"), frame, caller)
  groups <- capture_arguments(group_roles, frame, caller)
  by_formula <- read_formula_call(given, name, frame)
  table <- by_formula$table
  if (!is.null(by_formula)) {
    groups <- read_selections(groups, table)
    parts <- formula_parts(by_formula$formula, table, groups, takes_groups(name))
  } else if (length(given) == 3) {
    table <- as_table(value_of(given$data))
    chosen <- read_selections(c(given[c("x", "y")], groups), table)
    groups <- chosen[names(groups)]
    parts <- list(x = named_columns(table, chosen$x, "x"), y = named_columns(table, chosen$y, "y"))
  } else {
    parts <- sides_from_values(given, name)
    groups <- read_selections(groups, NULL)
  }
  parts <- c(parts, Map(group_columns, groups, names(groups), list(table)))
  lapply(parts, check_supported)
  inputs <- lapply(given, `[[`, "value")
  warn_if_grouped(inputs, parts, name)
  subset <- if (is.null(by_formula$subset)) read_subset(table, frame, caller) else by_formula$subset
  encode_rows(parts, subset, frame$na.action, holds_series(c(inputs, parts)))
}

sides_from_values <- function(given, name) {
  if (length(given) < 2 || names_one_side(given[[1]]$value, given[[2]])) {
    # As in chisq.test(counts).
    check_supported(lapply(utils::head(given, 1), value_of))
    forms <- paste0(name, c('(data, "x", "y")', "(x, y)", "(y ~ x, data)"))
    abort("type", "Both sides are needed, once each: ", forms[1], ", ", forms[2], " or ", forms[3], ".")
  }
  columns <- Map(as_columns, lapply(given, value_of), Map(label_of, given, c("x", "y")))
  stats::setNames(columns, c("x", "y"))
}

names_one_side <- function(data, second) {
  if (!is.data.frame(data)) {
    return(FALSE)
  }
  if (!is.null(second$error) || is.function(second$value)) {
    return(any(free_names(second$expression) %in% names(data)))
  }
  is.character(second$value) && length(second$value) < nrow(data)
}

# The body of every function that takes (data, x, y).
call_with_sides <- function(name, frame, caller, encoded = list()) {
  handled <- c("data", "x", "y", "formula", group_roles, "subset", "na.action", names(encoded))
  options <- mget(setdiff(names(formals(get(name, topenv()))), handled), frame)
  if ("rng" %in% names(options)) {
    options$rng <- seed_from(options$rng)
  }
  call_python(name, c(encode_sides(name, frame, caller), encode_options(options), encoded))
}
