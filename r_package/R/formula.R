# Read `y ~ a + b | g`, or `~ x + y | g`, as the columns of x, of y and, after a bar, of strata or covariates.
#
# `groups` holds the strata and clusters that were passed as arguments.
formula_parts <- function(formula, table, groups, takes_groups, role) {
  pieces <- split_formula(formula, table, groups, takes_groups, role)
  others <- as.list(table)[setdiff(names(table), pieces$grouping)]
  read <- function(variables, ...) formula_columns(variables, table, environment(formula), ...)
  parts <- if (length(formula) == 3) {
    check_response(formula[[2]])
    x <- require_variables(right_variables(pieces$formula, others))
    list(x = read(x), y = read(list(formula[[2]]), as_columns))
  } else {
    sides <- two_variables(pieces$formula, others)
    list(x = read(sides[1]), y = read(sides[2]))
  }
  c(parts, if (length(pieces$strata)) stats::setNames(list(read(pieces$strata)), role))
}

# coin reads y1 + y2 ~ x as two responses, and lm() as their sum.
check_response <- function(response) {
  is_sum <- called(response) == "+" && length(response) == 3
  if (is_sum && all(lengths(lapply(as.list(response)[-1], free_names)))) {
    text <- deparse1(response)
    terms <- toString(summands(response))
    doubt(
      "suspect_input",
      cause = paste0("The response '", text, "' was tested as one sum"),
      advice = paste0("For several responses, write cbind(", terms, "). For their sum, write I(", text, ").")
    )
  }
}

summands <- function(expression) {
  if (called(expression) != "+") {
    return(deparse1(expression, backtick = TRUE))
  }
  unlist(lapply(as.list(expression)[-1], summands))
}

# The argument that the variables after a bar stand for.
bar_role <- function(name) {
  if (name %in% c("hsic_conditional_test", "hsic_series_test")) "given" else "strata"
}

bar_nouns <- c(strata = "strata", given = "covariates")

# The formula without its bar, the variables after the bar, and the names that a dot leaves out.
split_formula <- function(formula, table, groups, takes_groups, role = "strata") {
  right <- length(formula)
  condition <- NULL
  if (called(formula[[right]]) == "|") {
    check_bar(formula[[right]], groups, takes_groups, role)
    condition <- formula[[right]][[3]]
    formula[[right]] <- formula[[right]][[2]]
  }
  sides <- c(as.list(formula)[-1], list(condition))
  lapply(sides, check_terms, takes_groups)
  check_variables(unlist(lapply(sides, free_names)), table, environment(formula))
  if (is.null(table) && "." %in% all.vars(formula[[right]])) {
    abort("value", "A dot in the formula stands for the data's other columns. Pass the data frame as data.")
  }
  list(
    formula = formula,
    strata = if (!is.null(condition)) {
      advice <- paste0("After the bar, name the columns that form the ", bar_nouns[[role]])
      group_variables(condition, paste0(advice, ", as in y ~ x | g + h."))
    },
    grouping = c(unlist(lapply(groups, sources_of)), all.vars(condition))
  )
}

# Read `strata = ~ g + h`, or the same for clusters.
formula_groups <- function(formula, table, role) {
  advice <- paste0("As a formula, ", role, " must only name columns, as in ", role, " = ~ g + h.")
  if (length(formula) != 2 || called(formula[[2]]) %in% model_terms) {
    abort("value", advice)
  }
  check_terms(formula[[2]], takes_groups = TRUE)
  check_variables(free_names(formula[[2]]), table, environment(formula))
  columns <- formula_columns(group_variables(formula[[2]], advice), table, environment(formula))
  computed_columns(columns, all.vars(formula))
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

formula_terms <- function(formula, others = NULL) {
  # terms() needs only the names, to expand a dot.
  names_only <- if (length(others)) list2DF(lapply(others, function(column) NA))
  stats::terms(formula, data = names_only, allowDotAsName = !length(others))
}

right_variables <- function(formula, others = NULL) {
  terms <- formula_terms(formula, others)
  if (length(attr(terms, "term.labels"))) {
    variables <- as.list(attr(terms, "variables"))[-1][rowSums(attr(terms, "factors")) > 0]
    Filter(function(variable) !identical(variable, quote(.)), variables)
  }
}

require_variables <- function(variables) {
  if (!length(variables)) {
    abort("value", "The formula leaves no variable on its right side. Name some there, as in ~ a + b.")
  }
  variables
}

two_variables <- function(formula, others) {
  if (!identical(attr(formula_terms(formula, others), "order"), c(1L, 1L))) {
    abort(
      "value", "A formula with no left side needs exactly two terms, as in ~ x + y. For more, write ",
      "y ~ a + b, or cbind(y, z) ~ a + b."
    )
  }
  right_variables(formula, others)
}

group_variables <- function(expression, advice) {
  variables <- if (!"." %in% all.vars(expression)) right_variables(stats::as.formula(call("~", expression)))
  if (length(variables)) variables else abort("value", advice)
}

formula_columns <- function(variables, table, environment, split = split_if_matrix) {
  do.call(c, term_columns(variables, table, environment, split))
}

# The columns of each variable.
term_columns <- function(variables, table, environment, split = split_if_matrix) {
  # Made once, as a screen may have thousands of variables.
  columns <- as.list(table)[nzchar(names(table)) & !duplicated(names(table))]
  scope <- list2env(columns, parent = if (is.null(environment)) baseenv() else environment)
  lapply(variables, variable_columns, table, scope, split)
}

variable_columns <- function(variable, table, scope, split) {
  values <- eval(keeping_types(variable), scope)
  label <- deparse1(variable, backtick = !is.name(variable))
  if (is.function(values) && is.name(variable)) {
    check_column(names(table), label)
  }
  columns <- if (is_cbind(variable)) as_columns(values, label) else split(values, label)
  sources <- all.vars(variable)
  is_own <- vapply(sources, exists, logical(1), scope, inherits = FALSE)
  if (!is.name(variable)) {
    warn_if_codes_used(values, label, mget(intersect(sources[is_own], free_names(variable)), scope))
  }
  # What is computed from a data frame's columns alone is in the order of its rows.
  is_paired <- is.data.frame(table) && length(sources) && all(is_own)
  if (is_paired) lapply(columns, with_labels, NULL) else columns
}

check_bar <- function(bar, groups, takes_groups, role) {
  if (!takes_groups) {
    refuse_term(bar, takes_groups)
  }
  if (called(bar[[2]]) == "|") {
    abort(
      "value", "The formula has several bars. Write y ~ x | g + h for ", bar_nouns[[role]],
      " that combine g and h."
    )
  }
  is_comparison <- function(side) {
    if (called(side) == "(") is_comparison(side[[2]]) else called(side) %in% comparisons
  }
  if (is_comparison(bar[[2]]) && is_comparison(bar[[3]])) {
    sides <- vapply(as.list(bar)[-1], deparse1, "")
    abort(
      "value", "The bar in ", deparse1(bar), " could mean two things. Write I(", deparse1(bar),
      ") for a logical or, or I(", sides[1], ") | I(", sides[2], ") for a test ",
      if (role == "given") "given a covariate." else "within strata."
    )
  }
  if (!is.null(groups[[role]])) {
    abort(
      "value", "The ", bar_nouns[[role]], " are given twice: after the formula's bar, and as ", role,
      ". Leave ", role, " out, and name them all after the bar, as in y ~ x | g + h."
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
      "subtract it yourself if you need to, by writing I(y - z) in place of y."
    )
  }
  abort(
    "value", "The formula has ", text, ", which cannot be used there. Remove it, and ",
    if (takes_groups) "pass " else "call hsic_indep_test() with ",
    'strata = "g" to test within the groups of a column g, or clusters = "g" for repeated measures.',
    if (called(term) %in% c("|", "||")) " For a logical or, write I(a | b)."
  )
}
