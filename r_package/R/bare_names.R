# Arguments that choose columns may name them without quotes. An argument's ordinary value comes first
# wherever it is of use, so that no column can change the meaning of a program that passes variables.

# Each argument becomes its ordinary value, column names, or computed_columns().
read_selections <- function(arguments, table) {
  readings <- lapply(arguments, read_selection, table)
  combined <- combine_readings(readings)
  # A variable that holds column names is in doubt only beside a bare column, as in f(data, x, mpg).
  for (name in if (combined$is_bare) combined$doubted) {
    warn_ambiguous(name, "variable")
  }
  values <- indices_as_positions(lapply(readings, `[[`, "value"), table)
  roles <- intersect(names(values), group_roles)
  values[roles] <- Map(group_positions_named, values[roles], roles, list(table))
  values
}

reading <- function(value, is_bare = FALSE, doubted = NULL) {
  list(value = value, is_bare = is_bare, doubted = doubted)
}

combine_readings <- function(readings, value = NULL) {
  field <- function(name) unlist(lapply(readings, `[[`, name))
  reading(value, any(field("is_bare")), unique(field("doubted")))
}

read_selection <- function(argument, table) {
  if (argument$role %in% group_roles && is_formula(argument$value)) {
    return(reading(formula_groups(argument$value, table, argument$role)))
  }
  mentioned <- intersect(free_names(argument$expression), names(table))
  if (!length(mentioned)) {
    check_spelling(argument, table)
    reading(value_of(argument))
  } else if (is_usable(argument, table)) {
    keep_variables(argument, mentioned, table)
  } else if (is.name(argument$expression)) {
    read_name(argument, table)
  } else if (is_listing(argument$expression)) {
    read_listing(argument, table)
  } else if (all(vapply(mentioned, is_meant_as_variable, logical(1), argument$home, table))) {
    reading(value_of(argument))
  } else {
    read_computation(argument, table)
  }
}

is_usable <- function(argument, table) {
  value <- argument$value
  if (!is.null(argument$error) || is.function(value)) {
    return(FALSE)
  }
  if (argument$role %in% group_roles) {
    is_names(value, table) || is_series(value) || all(lengths(as_columns(value, "")) == count_rows(table))
  } else {
    is_names(value, table) || is_positions(as_positions(value, table), table)
  }
}

keep_variables <- function(argument, mentioned, table) {
  rivals <- Filter(function(name) is_rival(name, argument, table), mentioned)
  if (is_names(argument$value, table)) {
    return(reading(argument$value, doubted = setdiff(rivals, argument$value)))
  }
  lapply(rivals, warn_ambiguous, "variable")
  reading(argument$value)
}

# Whether the column of this name could have been meant, and would give another result.
is_rival <- function(name, argument, table) {
  if (is_function_argument(name, argument$home) || !exists(name, argument$home)) {
    return(FALSE)
  }
  variable <- get(name, argument$home)
  if (argument$role %in% c("given", "time", weight_roles) && NROW(variable) == count_rows(table)) {
    return(!is_same_values(variable, table[[name]]))
  }
  if (argument$role %in% group_roles && NROW(variable) == count_rows(table)) {
    return(!is_same_grouping(as_columns(variable, name), as_columns(table[[name]], name)))
  }
  expression <- argument$expression
  stands_alone <- if (is_listing(expression)) as.list(expression)[-1] else list(expression)
  any(vapply(stands_alone, identical, logical(1), as.name(name)))
}

read_name <- function(argument, table) {
  name <- as.character(argument$expression)
  if (!exists(name, argument$home) && !is.null(argument$error)) {
    return(reading(name, is_bare = TRUE))
  }
  variable <- value_of(argument)
  if (!is_same_values(variable, table[[name]])) {
    if (is_meant_as_variable(name, argument$home, table)) {
      # An error follows, which would otherwise seem to deny that the column exists.
      if (!is_function_argument(name, argument$home)) warn_ambiguous(name, "variable")
      return(reading(variable))
    }
    if (!is.function(variable) && NROW(variable) == count_rows(table) && !is_packaged(name, argument$home)) {
      warn_ambiguous(name, "column")
    }
  }
  reading(name, is_bare = TRUE)
}

read_listing <- function(argument, table) {
  items <- lapply(unname(as.list(argument$expression))[-1], function(expression) {
    outcome <- tryCatch(
      list(value = eval(expression, argument$home)), error = function(error) list(error = error)
    )
    c(list(expression = expression), argument[c("role", "home")], outcome)
  })
  readings <- lapply(Filter(is_given, items), read_selection, table)
  values <- lapply(readings, `[[`, "value")
  if (!combine_readings(readings)$is_bare) {
    return(reading(value_of(argument)))
  }
  is_nested <- argument$role == "variables" && called(argument$expression) == "list"
  if (all(vapply(values, is.character, logical(1)))) {
    return(combine_readings(readings, if (is_nested) values else unlist(values)))
  }
  if (is_nested) {
    abort("value", "A list of variables can only name columns. Add computed columns to the data first.")
  }
  terms <- lapply(values, named_columns, table = table, role = argument$role)
  sizes <- unlist(lapply(values, term_sizes, table))
  combine_readings(readings, computed_columns(do.call(c, terms), free_names(argument$expression), sizes))
}

read_computation <- function(argument, table) {
  expression <- argument$expression
  if (called(expression) == "-" && length(expression) == 2) {
    refuse_leaving_out(argument)
  }
  # In a formula or in dplyr's select(), these operators choose columns; here they would do arithmetic.
  if (called(expression) %in% c("+", "-", "*", ":", "!")) {
    text <- deparse1(expression)
    abort(
      "value", argument$role, " = ", text, " does not choose columns here. List those that you want, as in ",
      "c(a, b)", if (called(expression) != ":") paste0(", or write I(", text, ") to compute one"), "."
    )
  }
  check_variables(free_names(expression), table, argument$home)
  columns <- formula_columns(list(expression), table, argument$home, as_columns)
  reading(computed_columns(columns, free_names(expression)), is_bare = TRUE)
}

refuse_leaving_out <- function(argument) {
  columns <- vapply(lapply(free_names(argument$expression), as.name), deparse1, "", backtick = TRUE)
  rest <- paste(c("~ .", columns), collapse = " - ")
  formula <- switch(argument$role, columns = , variables = rest, x = paste("y", rest))
  abort(
    "value", argument$role, " = ", deparse1(argument$expression), " does not leave columns out here. ",
    "List those that you want, as in c(a, b)", sprintf(", or write the formula %s", formula), "."
  )
}

check_spelling <- function(argument, table) {
  if (is.null(table)) {
    return(invisible())
  }
  if (is.name(argument$expression) && is.function(argument$value)) {
    check_column(names(table), as.character(argument$expression))
  }
  if (!is.null(argument$error)) {
    check_blamed_variables(argument$error, argument$expression, table, argument$home)
  }
}

warn_ambiguous <- function(name, used) {
  doubt(
    "ambiguous_name",
    cause = paste0(
      "'", name, "' is both a column of the data and a different variable, and the ", used, " was used"
    ),
    advice = paste("Write", deparse1(name), "in quotes for the column, or give the variable another name.")
  )
}

is_listing <- function(expression) called(expression) %in% c("c", "list")

is_same_values <- function(first, second) {
  is.atomic(first) && is.atomic(second) && identical(as.vector(first), as.vector(second))
}
