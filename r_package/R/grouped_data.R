# dplyr's verbs work on each group of a grouped tibble, so its user may expect a test to do the same.
#
# `inputs` are the data arguments as given, and `parts` the columns read from them, by role.
warn_if_grouped <- function(inputs, parts, name) {
  grouped <- Find(function(input) inherits(input, "grouped_df"), inputs)
  keys <- as.list(grouped)[setdiff(names(attr(grouped, "groups")), ".rows")]
  ignored <- names(Filter(function(key) !is_accounted_for(key, parts), keys))
  if (!length(ignored)) {
    return(invisible())
  }
  sole_columns <- unlist(lapply(parts[c("x", "y")], function(side) if (length(side) == 1) names(side)))
  doubt(
    "grouped_data",
    cause = paste0("The data is grouped by ", toString(ignored), ", but ", name, "() pools all its rows"),
    advice = paste0(
      if (!any(ignored %in% sole_columns)) advice_on_groups(names(keys), name),
      "To pool the rows without this warning, ungroup() first."
    )
  )
}

is_accounted_for <- function(key, parts) {
  key <- list(key)
  is_constant_within(key, c(parts$strata, parts$given)) ||
    any(vapply(parts$clusters, function(column) is_same_grouping(key, list(column)), logical(1)))
}

is_same_grouping <- function(first, second) {
  is_constant_within(first, second) && is_constant_within(second, first)
}

is_constant_within <- function(columns, cells) {
  count <- function(columns) {
    codes <- lapply(unname(columns), function(values) match(values, unique(values)))
    max(1, length(unique(do.call(paste, codes))))
  }
  count(c(columns, cells)) == count(cells)
}

advice_on_groups <- function(keys, name) {
  as_frame <- switch(
    name,
    hsic = "data.frame(hsic = %s)",
    hsic_scores = "data.frame(%s)",
    hsic_screen = "%s",
    hsic_pairwise = "%s",
    "tidy(%s)"
  )
  each <- sprintf(as_frame, paste0(name, "(.x, ...)"))
  paste0(
    if (takes_groups(name)) paste0("For one test within the groups, pass strata = ", deparse1(keys), ". "),
    "For a result for each group, use dplyr::group_modify(data, ~ ", each, "). "
  )
}

takes_groups <- function(name) {
  "strata" %in% names(formals(get(name, topenv())))
}
