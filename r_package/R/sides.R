# Turn the three ways of passing data into the arguments of the Python function.
#
# `frame` is the calling function's environment, which holds the arguments unevaluated: vectors are named
# after the expressions that gave them, and `subset` is evaluated among the data's columns.
encode_sides <- function(name, frame, caller) {
  given <- lapply(c(data = "data", x = "x", y = "y"), argument_value, frame, caller)
  given <- Filter(Negate(is.null), given)
  groups <- Filter(Negate(is.null), mget(c("strata", "clusters"), frame, ifnotfound = list(NULL)))
  is_formula <- vapply(given, inherits, logical(1), "formula")
  check_form(given, is_formula)
  has_table <- length(given) == 3 || (any(is_formula) && length(given) == 2)
  table <- if (has_table) as_table(given[!is_formula][[1]])
  parts <- if (any(is_formula)) {
    formula_parts(given[is_formula][[1]], table, groups, takes_groups(name))
  } else if (length(given) == 3) {
    list(x = named_columns(table, given$x, "x"), y = named_columns(table, given$y, "y"))
  } else {
    labels <- Map(label_of, names(given), c("x", "y"), list(frame))
    stats::setNames(Map(as_columns, given, labels), c("x", "y"))
  }
  parts <- c(parts, Map(group_columns, groups, names(groups), list(table)))
  lapply(parts, check_supported)
  warn_if_grouped(given, parts, name)
  subset <- eval(substitute(subset, frame), if (is.list(table)) table else list(), caller)
  encode_rows(parts, subset, frame$na.action, holds_series(c(given, parts)))
}

check_form <- function(given, is_formula) {
  names_one_side <- length(given) == 2 && is.data.frame(given[[1]]) && is.character(given[[2]]) &&
    length(given[[2]]) < nrow(given[[1]])
  is_complete <- if (any(is_formula)) length(given) <= 2 else length(given) >= 2 && !names_one_side
  if (!is_complete || sum(is_formula) > 1) {
    # As in chisq.test(counts).
    check_supported(given)
    abort("type", 'Both sides are needed, once each: f(data, "x", "y"), f(x, y) or f(y ~ x, data).')
  }
}

label_of <- function(argument, default, frame) {
  expression <- do.call(substitute, list(as.name(argument), frame))
  text <- if (is.language(expression)) deparse1(expression) else default
  if (nchar(text) <= 40 && text != ".") text else default
}

named_columns <- function(table, selection, role) {
  if (is.numeric(selection) && all(selection %in% seq_along(table))) {
    selection <- names(table)[selection]
  }
  if (!is.character(selection) || anyNA(selection) || !length(selection)) {
    abort("type", "With data given, ", role, " must be column names. To pass values, call f(x, y).")
  }
  for (name in selection) {
    check_column(names(table), name)
  }
  as_columns(structure(as.list(table)[selection], class = "data.frame"), role)
}

check_column <- function(known, name) {
  if (sum(known == name) > 1) {
    abort("value", "The data has ", sum(known == name), " columns named '", name, "'. Rename the extras.")
  }
  if (!name %in% known) {
    distances <- utils::adist(name, known, ignore.case = TRUE)
    close <- if (length(known) && min(distances) <= max(1, nchar(name) / 2)) known[which.min(distances)]
    abort("key", "No column '", name, "' in the data.", sprintf(" Did you mean '%s'?", close))
  }
}

group_columns <- function(groups, role, table) {
  is_names <- is.character(groups) && !is.null(table) && length(groups) < NROW(table[[1]])
  if (is_names) named_columns(table, groups, role) else as_columns(groups, role)
}

# The body of every function that takes (data, x, y).
call_with_sides <- function(name, frame, caller, encoded = list()) {
  handled <- c("data", "x", "y", "strata", "clusters", "subset", "na.action", names(encoded))
  options <- mget(setdiff(names(formals(get(name, topenv()))), handled), frame)
  if ("rng" %in% names(options)) {
    options$rng <- seed_from(options$rng)
  }
  call_python(name, c(encode_sides(name, frame, caller), encode_options(options), encoded))
}
