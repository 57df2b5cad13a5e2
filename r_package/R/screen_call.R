# The body of the functions that take a whole table. `roles` are the arguments that choose columns.
call_with_table <- function(name, roles, frame, caller) {
  result <- call_python(name, encode_table_call(name, roles, frame, caller))
  if (is.data.frame(result)) as_plottable(structure(result, n_rows = nrow(result)), name) else result
}

encode_table_call <- function(name, roles, frame, caller) {
  call <- read_table_call(name, roles, frame, caller)
  check_adjustment(capture_argument("adjust", frame, caller), call$table)
  groups <- call$chosen[intersect(group_roles, names(call$chosen))]
  if (name == "hsic_joint_test" && is.null(call$chosen$variables)) {
    call$chosen$variables <- default_variables(call$table, groups)
  }
  groups <- Map(group_columns, groups, names(groups), list(call$table))
  lapply(groups, check_supported)
  screened <- screened_columns(call$table, call$chosen)
  target <- intersect(screened$names$y, names(screened$columns))
  warn_if_grouped(list(call$table), c(groups, list(y = screened$columns[target])), name)
  options <- table_options(name, roles, frame)
  subset <- subset_part(if (is.null(call$subset)) read_subset(call$table, frame, caller) else call$subset)

  used <- screened$columns[names(screened$columns) %in% screened$used]
  computed <- lapply(Filter(is_computed, call$chosen), `[[`, "columns")
  times <- pair_rows(c(computed, list(used), groups, region_values(options), subset), call$data)$times

  groups <- with_design_sizes(groups, call$is_survey, count_rows(call$table))
  read <- read_screened_classes(screened, groups)
  screened$columns <- read$data
  weights <- region_weights(options, screened$columns[target])
  options[names(weights)] <- NULL
  screened$names$variables <- as_variables(call$chosen$variables, screened$names$variables, call$table)
  if (may_hold_counts(call$table)) {
    screened$used <- names(screened$columns)
  }
  is_ordered <- is_in_time_order(times, call$table)
  encoded <- encode_screened_rows(screened, c(read[names(groups)], weights), subset$subset[[1]], is_ordered)
  c(gather_survey(encoded, call$is_survey), encode_options(c(screened$names, options)))
}

# The groups and, as `data`, all the columns. Only those that are tested may raise a warning.
read_screened_classes <- function(screened, groups) {
  columns <- screened$columns
  of_design <- groups[intersect(names(groups), c(label_roles, weight_roles))]
  grouping <- setdiff(unlist(lapply(of_design, names)), unlist(screened$names))
  is_tested <- names(columns) %in% setdiff(screened$used, grouping)
  read <- read_classes(c(list(data = columns[is_tested]), groups))
  columns[is_tested] <- read$data
  columns[!is_tested] <- lapply(columns[!is_tested], read_class, takes_labels = FALSE)
  replace(read, "data", list(columns))
}

table_options <- function(name, roles, frame) {
  handled <- c("data", roles, group_roles, "subset", "formula", "survey", "weights")
  options <- mget(setdiff(names(formals(get(name, topenv()))), handled), frame)
  options$rng <- seed_from(options$rng)
  if ("adjust" %in% names(options)) {
    options["adjust"] <- list(python_adjustment(options$adjust))
  }
  options
}

read_table_call <- function(name, roles, frame, caller) {
  given <- capture_arguments(c("data", roles, "formula"), frame, caller)
  weighting <- read_weighting(given, capture_arguments(group_roles, frame, caller), name, frame)
  c(read_choices(weighting$given, weighting$groups, name, roles, frame), weighting["is_survey"])
}

read_choices <- function(given, groups, name, roles, frame) {
  call <- read_formula_call(given, name, frame)
  if (!is.null(call)) {
    chosen <- screen_formula_selections(call$formula, call$table, read_selections(groups, call$table), name)
    return(c(call, list(chosen = chosen)))
  }
  check_not_formula_text(given$data)
  data <- value_of(given$data)
  table <- as_table(data)
  if ("y" %in% roles && is.null(given$y)) {
    abort("type", "y is needed: ", name, '(data, "y") or ', name, "(y ~ ., data).")
  }
  chosen <- read_selections(c(given[names(given) != "data"], groups), table)
  if (holds_values(chosen$y, table)) {
    chosen$y <- target_from_values(chosen$y, given$y, table)
  }
  list(data = data, table = table, chosen = chosen)
}

holds_values <- function(y, table) {
  is_choice <- is.null(y) || is_computed(y) || is_names(y, table) || is_positions(y, table)
  !is_choice && (is_series(y) || all(lengths(as_columns(y, "y")) == count_rows(table)))
}

# The column that y was taken from would only be found to depend on itself.
target_from_values <- function(values, argument, table) {
  columns <- as_columns(values, label_of(argument, "y"))
  own <- split_columns(as.list(table), "data")
  for (k in seq_along(columns)) {
    copies <- names(Filter(function(column) is_same_column(column, columns[[k]]), own))
    named <- intersect(c(names(columns)[k], all.vars(argument$expression)), copies)
    names(columns)[k] <- c(named, copies, names(columns)[k])[1]
  }
  computed_columns(columns, setdiff(all.vars(argument$expression), free_names(argument$expression)))
}

# The data's columns together with any computed ones, and the names of those that each argument chose.
screened_columns <- function(table, chosen) {
  columns <- if (length(table)) table_columns(table, seq_along(table), "data")
  labels <- list()
  for (role in setdiff(names(chosen), group_roles)) {
    selection <- screened_selection(chosen[[role]], table, names(columns), role)
    if (is.list(selection)) {
      is_new <- !mapply(is_same_column, selection, as.list(columns)[names(selection)])
      unique_names <- make.unique(c(names(columns), names(selection)[is_new]))
      names(selection)[is_new] <- unique_names[length(columns) + seq_len(sum(is_new))]
      columns <- c(columns, selection[is_new])
      selection <- names(selection)
    }
    labels[[role]] <- selection
  }
  candidates <- c(labels[["x"]], labels[["columns"]], labels[["variables"]])
  if (is.null(candidates)) {
    sources <- unlist(lapply(Filter(is_computed, chosen), sources_of))
    columns <- columns[!names(columns) %in% setdiff(sources, labels$y)]
  }
  list(columns = columns, names = labels, used = if (is.null(candidates)) names(columns) else unlist(labels))
}

# Names that Python can look up, or else a list of columns.
screened_selection <- function(selection, table, known, role) {
  if (is_list_of_names(selection)) {
    selection <- unlist(selection)
  }
  if (is.character(selection) && !anyNA(selection) && all(selection %in% known)) {
    return(selection)
  }
  if (role == "y") {
    check_target_selection(selection, table, known)
  } else if (!any(is_computed(selection), is_positions(selection, table), is.character(selection))) {
    refuse_selection(table, role)
  }
  named_columns(table, selection, role)
}

is_list_of_names <- function(value) {
  is.list(value) && !is.object(value) && all(vapply(value, is.character, logical(1)))
}

check_target_selection <- function(selection, table, known) {
  if (is_pair_matrix(selection)) {
    check_supported(list(y = selection))
  }
  may_be_names <- is.character(selection) && length(selection) <= length(known)
  if (!any(is_computed(selection), is_positions(selection, table), may_be_names)) {
    advice <- paste0("To pass values, give one for each of the ", count_rows(table), " rows.")
    refuse_selection(table, "y", advice)
  }
}

# A column or a subset that is passed by position lands here, as in hsic_pairwise(data, a, b).
check_adjustment <- function(argument, table) {
  if (!is.null(argument$error) && any(free_names(argument$expression) %in% names(table))) {
    abort(
      "type", deparse1(argument$expression), " was taken for adjust. List several columns in one argument, ",
      "as in c(a, b), and give any further argument by name, as in subset = a > 0."
    )
  }
  value_of(argument)
}

python_adjustment <- function(adjust) {
  from_r <- list(BH = "fdr_bh", fdr = "fdr_bh", BY = "fdr_by", hochberg = "simes-hochberg", none = NULL)
  if (is.character(adjust) && length(adjust) == 1 && adjust %in% names(from_r)) from_r[[adjust]] else adjust
}
