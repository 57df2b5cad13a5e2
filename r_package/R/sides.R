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
    parts <- formula_parts(by_formula$formula, table, groups, takes_groups(name), bar_role(name))
  } else if (length(given) == 3) {
    check_data_first(given, name)
    table <- as_table(value_of(given$data))
    chosen <- read_selections(c(given[c("x", "y")], groups), table)
    groups <- chosen[names(groups)]
    parts <- list(x = side_columns(table, chosen$x, "x"), y = side_columns(table, chosen$y, "y"))
  } else {
    parts <- sides_from_values(given, name)
    groups <- read_selections(groups, NULL)
  }
  parts <- c(parts, Map(group_columns, groups, names(groups), list(table)))
  if (bar_role(name) == "given") {
    check_covariates(parts)
  }
  inputs <- lapply(given, `[[`, "value")
  matrices <- matrix_sides(parts, name)
  check_row_names(matrices, c(if (is.null(table)) inputs, parts$x, parts$y, list(table)))
  parts[names(matrices)] <- lapply(matrices, as_row_numbers)
  lapply(parts, check_supported)
  warn_if_grouped(inputs, parts, name)
  subset <- if (is.null(by_formula$subset)) read_subset(table, frame, caller) else by_formula$subset
  if (name == "hsic_series_test") {
    return(encode_series(parts, inputs, subset, frame$na.action))
  }
  encoded <- encode_rows(parts, subset, frame$na.action, holds_series(c(inputs, parts)))
  for (role in names(matrices)) {
    encoded[[role]]$matrix <- encode_matrix(matrices[[role]])
  }
  encoded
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
  options <- mget(setdiff(names(formals(get(name, topenv()))), handled), frame)
  if ("rng" %in% names(options)) {
    options$rng <- seed_from(options$rng)
  }
  call_python(name, c(encode_sides(name, frame, caller), encode_options(options), encoded))
}
