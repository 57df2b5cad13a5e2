# Turn the three ways of passing data into the arguments of the Python function.
#
# `frame` is the calling function's environment, which holds the arguments unevaluated: vectors are named
# after the expressions that gave them, and `subset` is evaluated among the data's columns.
encode_sides <- function(frame, caller) {
  given <- Filter(Negate(is.null), mget(c("data", "x", "y"), frame))
  groups <- Filter(Negate(is.null), mget(c("strata", "clusters"), frame, ifnotfound = list(NULL)))
  is_formula <- vapply(given, inherits, logical(1), "formula")
  table <- if (length(given) == 3 || (any(is_formula) && length(given) == 2)) given[!is_formula][[1]]
  if (is.matrix(table)) {
    table <- as.data.frame(table)
  }
  check_form(given, is_formula, table)
  parts <- if (any(is_formula)) {
    formula_sides(given[is_formula][[1]], table, groups)
  } else if (length(given) == 3) {
    list(x = named_columns(table, given$x, "x"), y = named_columns(table, given$y, "y"))
  } else {
    labels <- Map(label_of, names(given), c("x", "y"), list(frame))
    stats::setNames(Map(as_columns, given, labels), c("x", "y"))
  }
  parts <- c(parts, Map(group_columns, groups, names(groups), list(table)))
  subset <- eval(substitute(subset, frame), if (is.list(table)) table else list(), caller)
  lapply(select_rows(parts, subset, frame$na.action), encode_table)
}

check_form <- function(given, is_formula, table) {
  names_one_side <- length(given) == 2 && is.data.frame(given[[1]]) && is.character(given[[2]]) &&
    length(given[[2]]) < nrow(given[[1]])
  is_complete <- if (any(is_formula)) length(given) <= 2 else length(given) >= 2 && !names_one_side
  if (!is_complete || sum(is_formula) > 1) {
    abort("type", 'Both sides are needed, once each: f(data, "x", "y"), f(x, y) or f(y ~ x, data).')
  }
  if (!is.null(table)) {
    check_table(table)
  }
}

check_table <- function(table) {
  if (!is.list(table) || is.null(names(table))) {
    abort("type", "data must be a data frame or a named list, not ", class(table)[1], ".")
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

formula_sides <- function(formula, table, groups) {
  if (length(formula) != 3) {
    abort("value", "The formula needs both sides, as in y ~ a + b. For several responses use cbind(y, z).")
  }
  for (name in setdiff(all.vars(formula), ".")) {
    if (!is.null(table) && !exists(name, environment(formula))) check_column(names(table), name)
  }
  others <- table[setdiff(names(table), unlist(Filter(is.character, groups)))]
  terms <- stats::terms(formula, data = others)
  if (!length(attr(terms, "term.labels"))) {
    abort("value", "The formula has no variable on its right side. Write it as y ~ a + b.")
  }
  model <- stats::model.frame(terms, table, na.action = stats::na.pass)
  on_right <- rowSums(attr(terms, "factors")) > 0
  list(x = as_columns(model[on_right], "x"), y = as_columns(model[[1]], names(model)[1]))
}

group_columns <- function(groups, role, table) {
  is_names <- is.character(groups) && !is.null(table) && length(groups) < NROW(table[[1]])
  if (is_names) named_columns(table, groups, role) else as_columns(groups, role)
}

# Rows that `na_action` would drop are left in, for Python to drop and count.
select_rows <- function(parts, subset, na_action) {
  columns <- do.call(c, unname(parts))
  # Python reports sides of unequal length.
  if (length(unique(lengths(columns))) > 1 || (is.null(subset) && is.null(na_action))) {
    return(parts)
  }
  rows <- seq_along(columns[[1]])
  if (is.logical(subset) && length(subset) != length(rows)) {
    abort("value", "subset has ", length(subset), " values, but the data has ", length(rows), " rows.")
  }
  if (!is.null(subset)) {
    rows <- rows[if (is.logical(subset)) which(subset) else subset]
  }
  parts <- lapply(parts, lapply, `[`, rows)
  if (is.null(na_action)) parts else apply_na_action(parts, match.fun(na_action))
}

apply_na_action <- function(parts, na_action) {
  columns <- do.call(c, unname(parts))
  kept <- na_action(list2DF(columns))
  rows <- match(seq_along(columns[[1]]), as.integer(row.names(kept)))
  owner <- factor(rep(names(parts), lengths(parts)), names(parts))
  split(stats::setNames(lapply(kept, `[`, rows), names(columns)), owner)
}

# The body of every function that takes (data, x, y).
call_with_sides <- function(name, frame, caller, encoded = list()) {
  handled <- c("data", "x", "y", "strata", "clusters", "subset", "na.action", names(encoded))
  options <- mget(setdiff(names(formals(get(name, topenv()))), handled), frame)
  if ("rng" %in% names(options)) {
    options$rng <- seed_from(options$rng)
  }
  call_python(name, c(encode_sides(frame, caller), encode_options(options), encoded))
}
