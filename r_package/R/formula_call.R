# A formula and its data may come in either order, by position, by name or through a pipe.
#
# Returns NULL for a call without a formula.
read_formula_call <- function(arguments, name, frame) {
  holds_formula <- vapply(arguments, function(argument) is_formula(argument$value), logical(1))
  if ("formula" %in% names(arguments) && !holds_formula[["formula"]]) {
    refuse_as_formula(value_of(arguments$formula))
  }
  if (!any(holds_formula)) {
    return(NULL)
  }
  others <- arguments[!holds_formula]
  has_subset <- ends_in_subset(others, frame)
  if (sum(holds_formula) > 1 || length(others) > 1 + has_subset) {
    refuse_formula_call(name)
  }
  data <- if (length(others)) value_of(others[[1]])
  table <- if (length(others)) as_table(data)
  subset <- if (has_subset) positional_subset(others[[2]], table, name)
  list(formula = arguments[holds_formula][[1]]$value, data = data, table = table, subset = subset)
}

# As in cor.test(formula, data, subset).
ends_in_subset <- function(others, frame) {
  length(others) == 2 && !names(others)[2] %in% names(call_of(frame)) && is.null(substitute(subset, frame))
}

positional_subset <- function(argument, table, name) {
  subset <- evaluate_subset(argument$expression, table, argument$home)
  # One positive number is more likely an option, such as n_resamples, than a single row.
  is_rows <- is.numeric(subset) && !isTRUE(subset >= 0)
  if (is.logical(subset) || is_rows) subset else refuse_formula_call(name)
}

check_not_formula_text <- function(argument) {
  if (is_text(argument$value) && grepl("~", argument$value, fixed = TRUE)) {
    refuse_as_formula(argument$value)
  }
}

refuse_as_formula <- function(value) {
  abort(
    "type", "formula must be a formula, not ", class(value)[1],
    ". Write it without quotes, or convert text with as.formula()."
  )
}

refuse_formula_call <- function(name) {
  example <- if (name %in% c("hsic_pairwise", "hsic_joint_test")) "~ a + b + c" else "y ~ a + b"
  abort(
    "type", "Give one formula that names all the columns, and its data, as in ", name, "(", example,
    ", data). Name any further argument, as in subset = 1:20."
  )
}
