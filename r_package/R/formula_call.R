# A formula and its data may come in either order, by position, by name or through a pipe.
#
# Returns NULL for a call without a formula.
read_formula_call <- function(arguments, name, frame) {
  holds_formula <- vapply(arguments, function(argument) is_formula(argument$value), logical(1))
  if ("formula" %in% names(arguments) && !holds_formula[["formula"]]) {
    abort(
      "type", "formula must be a formula, not ", class(value_of(arguments$formula))[1],
      ". Write it without quotes, or convert text with as.formula()."
    )
  }
  if (!any(holds_formula)) {
    return(NULL)
  }
  others <- arguments[!holds_formula]
  # As in cor.test(formula, data, subset).
  has_subset <- length(others) == 2 && !names(others)[2] %in% names(call_of(frame)) &&
    is.null(substitute(subset, frame))
  if (sum(holds_formula) > 1 || length(others) > 1 + has_subset) {
    refuse_formula_call(name)
  }
  data <- if (length(others)) value_of(others[[1]])
  table <- if (length(others)) as_table(data)
  subset <- if (has_subset) eval(others[[2]]$expression, table, others[[2]]$home)
  if (has_subset && !is.logical(subset)) {
    refuse_formula_call(name)
  }
  list(formula = arguments[holds_formula][[1]]$value, data = data, table = table, subset = subset)
}

refuse_formula_call <- function(name) {
  example <- if (name == "hsic_pairwise") "~ a + b + c" else "y ~ a + b"
  abort(
    "type", "Give one formula that names all the columns, and its data, as in ", name, "(", example,
    ", data). Name any further argument, as in subset = 1:20."
  )
}
