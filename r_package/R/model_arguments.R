# The residual test's x and clusters: the `names` that Python is to look up, and any `columns` behind them.

model_argument <- function(argument, model) {
  written <- argument$expression
  if (!is.null(argument$error) && is.name(written) && length(model$variable(as.character(written)))) {
    return(named_in_model(as.character(written), argument$role, model))
  }
  value <- value_of(argument)
  if (is.null(value)) {
    return(NULL)
  }
  value <- as_names(value)
  has_one_for_each_row <- NROW(value) %in% (nrow(model$design) + c(0, length(model$dropped)))
  if (is.character(value) && !has_one_for_each_row) {
    return(named_in_model(value, argument$role, model))
  }
  values_in_model(value, argument, model)
}

# Turns a formula or a list of names into text, and leaves anything else as it is.
as_names <- function(value) {
  if (is_formula(value)) {
    return(all.vars(value))
  }
  if (is.list(value) && all(vapply(value, is_text, logical(1)))) unlist(value) else value
}

named_in_model <- function(names, role, model) {
  if (!length(names) || anyNA(names)) {
    refuse_terms(model$labels)
  }
  found <- list(names = character(), columns = list())
  for (name in names) {
    own <- if (role == "x") design_columns(name, model$design, model$labels)
    if (!length(own) && !(role == "x" && name == "fitted")) {
      values <- model$variable(name)
      if (is.null(values)) {
        abort("key", "The model and its data have no term or column '", name, "'.", known_terms(model$labels))
      }
      found$columns[[name]] <- values
    }
    found$names <- union(found$names, if (length(own)) own else name)
  }
  found
}

values_in_model <- function(value, argument, model) {
  columns <- if (is.list(value) || is.matrix(value)) as.list(as.data.frame(value)) else list(value)
  if (is.null(names(columns))) {
    written <- argument$expression
    is_column <- is.call(written) && called(written) == "$"
    names(columns) <- if (is_column) as.character(written[[3]]) else label_of(argument, argument$role)
  }
  # Under the name of a regressor, Python would take that regressor in their place.
  is_taken <- names(columns) %in% c(colnames(model$design), "fitted")
  names(columns)[is_taken] <- paste(names(columns)[is_taken], "as passed")
  rows <- lapply(columns, rows_of_fit, nrow(model$design), model$dropped)
  if (!all(lengths(rows))) {
    if (argument$role == "x" && NROW(columns[[1]]) < 2) {
      refuse_terms(model$labels)
    }
    abort(
      "value", argument$role, " has ", NROW(columns[[1]]), " value(s), but the fit has ", nrow(model$design),
      " rows. Pass one for each, or the name of a column of its data."
    )
  }
  list(names = names(columns), columns = rows)
}

# NULL unless the values are those of the fit's rows, with or without the rows that it dropped.
rows_of_fit <- function(values, n_rows, dropped) {
  if (NCOL(values) != 1) {
    return(NULL)
  }
  if (length(values) == n_rows) {
    return(values)
  }
  if (length(values) == n_rows + length(dropped)) values[-dropped]
}

# A function that returns one variable of a model's data in the fit's rows, or NULL.
variable_finder <- function(frame, call, home, dropped) {
  function(name) {
    if (name %in% names(frame) && NCOL(frame[[name]]) == 1) {
      return(frame[[name]])
    }
    data <- tryCatch(eval(call$data, home), error = function(error) NULL)
    if (is.data.frame(data) && name %in% names(data)) {
      return(column_in_frame(name, data, frame))
    }
    values <- if (is.list(data)) data[[name]] else get0(name, home)
    if (is.atomic(values) && is.null(call$subset)) rows_of_fit(values, nrow(frame), dropped)
  }
}

# The data are looked up again, and may have been sorted or edited since the fit.
column_in_frame <- function(name, data, frame) {
  rows <- match(row.names(frame), row.names(data))
  if (anyNA(rows) || NCOL(data[[name]]) > 1) {
    return(NULL)
  }
  for (shared in intersect(names(frame), names(data))) {
    if (NCOL(data[[shared]]) == 1) {
      check_data_unchanged(data[[shared]][rows], frame[[shared]])
    }
  }
  data[[name]][rows]
}
