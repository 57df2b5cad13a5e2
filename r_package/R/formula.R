# Read `y ~ a + b | g` as the columns of x, of y and, after a bar, of strata.
#
# `groups` holds the strata and clusters that were passed as arguments.
formula_parts <- function(formula, table, groups, takes_groups) {
  if (length(formula) != 3) {
    abort("value", "The formula needs both sides, as in y ~ a + b. For several responses use cbind(y, z).")
  }
  condition <- NULL
  if (called(formula[[3]]) == "|") {
    check_bar(formula[[3]], groups, takes_groups)
    condition <- formula[[3]][[3]]
    formula[[3]] <- formula[[3]][[2]]
  }
  lapply(list(formula[[2]], formula[[3]], condition), check_terms, takes_groups)
  for (name in setdiff(c(all.vars(formula), all.vars(condition)), ".")) {
    if (!is.null(table) && !exists(name, environment(formula))) check_column(names(table), name)
  }
  grouping <- c(unlist(Filter(is.character, groups)), all.vars(condition))
  x <- right_variables(formula, as.list(table)[setdiff(names(table), grouping)])
  if (!length(x)) {
    abort("value", "The formula has no variable on its right side. Write it as y ~ a + b.")
  }
  read <- function(variables, split = split_if_matrix) {
    do.call(c, lapply(variables, variable_columns, table, environment(formula), split))
  }
  parts <- list(x = read(x), y = read(list(formula[[2]]), as_columns))
  if (is.null(condition)) parts else c(parts, list(strata = read(condition_variables(condition))))
}

# The name of the function that an expression calls, without its package; otherwise "".
called <- function(expression) {
  if (!is.call(expression)) {
    return("")
  }
  head <- expression[[1]]
  if (called(head) %in% c("::", ":::")) {
    head <- head[[3]]
  }
  if (is.name(head)) as.character(head) else ""
}

right_variables <- function(formula, others = NULL) {
  # terms() needs only the names, to expand a dot.
  terms <- stats::terms(formula, data = if (length(others)) list2DF(lapply(others, function(column) NA)))
  if (length(attr(terms, "term.labels"))) {
    as.list(attr(terms, "variables"))[-1][rowSums(attr(terms, "factors")) > 0]
  }
}

condition_variables <- function(condition) {
  variables <- if (!"." %in% all.vars(condition)) right_variables(stats::as.formula(call("~", condition)))
  if (!length(variables)) {
    abort("value", "After the bar, name the columns that form the strata, as in y ~ x | g + h.")
  }
  variables
}

variable_columns <- function(variable, table, environment, split) {
  values <- eval(keeping_types(variable), table, environment)
  label <- deparse1(variable, backtick = !is.name(variable))
  if (is.function(values) && is.name(variable)) {
    check_column(names(table), label)
  }
  if (is_cbind(variable)) as_columns(values, label) else split(values, label)
}

check_bar <- function(bar, groups, takes_groups) {
  if (!takes_groups) {
    refuse_term(bar, takes_groups)
  }
  if (called(bar[[2]]) == "|") {
    abort("value", "The formula has several bars. Write y ~ x | g + h for strata that combine g and h.")
  }
  is_comparison <- function(side) {
    if (called(side) == "(") is_comparison(side[[2]]) else called(side) %in% comparisons
  }
  if (is_comparison(bar[[2]]) && is_comparison(bar[[3]])) {
    sides <- vapply(as.list(bar)[-1], deparse1, "")
    abort(
      "value", "The bar in ", deparse1(bar), " could mean two things. Write I(", deparse1(bar),
      ") for a logical or, or I(", sides[1], ") | I(", sides[2], ") for a test within strata."
    )
  }
  if (!is.null(groups$strata)) {
    abort(
      "value", "The strata are given twice: after the formula's bar, and as strata. Leave strata out, and ",
      "name them all after the bar, as in y ~ x | g + h."
    )
  }
}

comparisons <- c("==", "!=", "<", "<=", ">", ">=", "&", "!")
formula_operators <- c("+", "-", "*", "/", ":", "^", "%in%", "(")
model_terms <- c("|", "||", "offset", "Error", "strata", "cluster", "frailty")

# Terms that modelling functions treat specially would be tested as plain variables, or dropped. Inside any
# other call, such as I(a | b), they are ordinary R.
check_terms <- function(expression, takes_groups) {
  if (called(expression) %in% model_terms) {
    refuse_term(expression, takes_groups)
  }
  if (called(expression) %in% formula_operators) {
    lapply(as.list(expression)[-1], check_terms, takes_groups)
  }
}

refuse_term <- function(term, takes_groups) {
  text <- deparse1(term)
  if (called(term) == "offset") {
    abort(
      "value", "The formula has ", text, ", but this test fits no model to offset. Remove the term, and ",
      "adjust the response yourself if you need to, as in I(y - z) ~ x."
    )
  }
  abort(
    "value", "The formula has ", text, ", which cannot be used there. Remove it, and ",
    if (takes_groups) "pass " else "call hsic_indep_test() with ",
    'strata = "g" to test within the groups of a column g, or clusters = "g" for repeated measures.',
    if (called(term) %in% c("|", "||")) " For a logical or, write I(a | b)."
  )
}
