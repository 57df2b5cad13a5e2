# What the names in an expression stand for outside the data.

# Unlike all.vars(), this leaves out names that are not looked up where they are written, as in d$g.
free_names <- function(expression) {
  if (is.name(expression)) {
    return(setdiff(as.character(expression), ""))
  }
  if (!is.call(expression) || called(expression) %in% c("~", "function", "::", ":::", "with")) {
    return(character())
  }
  operands <- if (called(expression) %in% c("$", "@")) list(expression[[2]]) else as.list(expression)[-1]
  found <- lapply(operands, free_names)
  unique(as.character(unlist(found)))
}

# A wrapper's argument, or a few values such as a misspelt name, must not give way to a column silently.
is_meant_as_variable <- function(name, home, table) {
  if (is_function_argument(name, home)) {
    return(TRUE)
  }
  if (!exists(name, home) || is_packaged(name, home)) {
    return(FALSE)
  }
  variable <- get(name, home)
  !is.function(variable) && NROW(variable) <= length(table) && NROW(variable) != count_rows(table)
}

is_function_argument <- function(name, home) {
  number <- frame_number(defined_in(name, home))
  !is.na(number) && name %in% names(formals(sys.function(number)))
}

# Such as pi, letters, or the data set pressure.
is_packaged <- function(name, home) {
  place <- defined_in(name, home)
  isNamespace(place) || grepl("^(base$|package:|imports:)", environmentName(place))
}

# An error that names a variable which is nowhere is most likely a misspelt column.
check_blamed_variables <- function(error, expression, table, home) {
  is_blamed <- function(name) grepl(name, conditionMessage(error), fixed = TRUE)
  check_variables(Filter(is_blamed, free_names(expression)), table, home)
}

check_variables <- function(names, table, home) {
  for (name in setdiff(names, ".")) {
    if (!is.null(table) && !exists(name, home)) check_column(names(table), name)
  }
}
