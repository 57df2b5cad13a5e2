# Read `y ~ a + b | g` for a screen, or `~ a + b + c | g` for pairwise tests, as the arguments that they
# stand for.
screen_formula_selections <- function(formula, table, groups, name) {
  is_joint <- name == "hsic_joint_test"
  is_pairwise <- name == "hsic_pairwise" || is_joint
  if (is_pairwise && length(formula) == 3) {
    abort(
      "value", if (is_joint) "Joint" else "Pairwise", " tests have no response. Write ~ a + b + c, or to ",
      "test each column against one, call hsic_screen(y ~ a + b, data)."
    )
  }
  if (!is_pairwise && length(formula) == 2) {
    abort("value", "A screen needs a response. Write y ~ a + b, or y ~ . for all the other columns.")
  }
  pieces <- split_formula(formula, table, groups, takes_groups(name))
  response <- if (!is_pairwise) formula[[2]]
  check_response(response)
  variables <- screened_variables(pieces$formula, table, c(pieces$grouping, all.vars(response)))
  read <- function(variables, ...) {
    terms <- term_columns(variables, table, environment(formula), ...)
    computed_columns(do.call(c, terms), NULL, lengths(terms))
  }
  chosen <- stats::setNames(list(read(variables)), if (is_joint) "variables" else "columns")
  if (!is_pairwise) {
    chosen <- list(y = read(list(response), as_columns), x = chosen$columns)
  }
  if (name == "hsic_screen") {
    warn_of_repeated_response(names(chosen$x$columns), names(chosen$y$columns))
  }
  c(chosen, groups, if (length(pieces$strata)) list(strata = read(pieces$strata)))
}

# Python puts this only in the note of that column's row.
warn_of_repeated_response <- function(screened, responses) {
  for (column in intersect(screened, responses)) {
    warn("suspect_input", "Column '", column, "' is on both sides of the formula. Take it out of one.")
  }
}

# terms() would expand a dot into a matrix with a row and a column for each of thousands of variables.
screened_variables <- function(formula, table, left_out) {
  right <- stats::as.formula(call("~", formula[[length(formula)]]))
  terms <- stats::terms(right, allowDotAsName = TRUE)
  if (any(attr(terms, "order") > 1)) {
    abort(
      "value", "Each column is tested by itself here, so join the terms with +. To test several together, ",
      "call hsic_indep_test(y ~ a + b, data)."
    )
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  is_kept <- if (length(attr(terms, "order"))) rowSums(attr(terms, "factors")) > 0 else FALSE
  removed <- vapply(Filter(is.name, variables[!is_kept]), as.character, "")
  lapply(setdiff(removed, "."), check_column, known = names(table))
  expand <- function(variable) {
    if (!identical(variable, quote(.))) {
      return(list(variable))
    }
    others <- names(table)[!names(table) %in% c(left_out, removed, "")]
    lapply(others[duplicated(others)], check_column, known = others)
    lapply(others, as.name)
  }
  require_variables(unique(do.call(c, lapply(variables[is_kept], expand))))
}
