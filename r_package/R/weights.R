#' Say how a survey was sampled
#'
#' Pass it as `survey` to [hsic_indep_test()], [hsic_screen()] or [hsic_pairwise()]. The null hypothesis is
#' then independence in the population that was sampled, and the level is approximate. Those functions also
#' take a design from `survey::svydesign()` as their data.
#'
#' Rows that `subset` leaves out, or that have a missing value, leave the design whole. So does
#' `subset()` of a `svydesign`. Deleting rows from a data frame does not.
#'
#' @param weights The sampling weights, on any scale: a column, as in `"w"`, `w` or `~ w`, or a number for
#'   each row. `NULL` if they are all equal.
#' @param psu The primary sampling units, likewise. They are numbered within strata, so unit 1 of two strata
#'   is two units. By default each row is a unit.
#' @param strata The strata of the sampling design. The test is of the whole population, not within them. A
#'   stratum with one unit is compared with all the others, which errs on the safe side.
#' @return The arguments, to be looked up in the test's data.
#' @examples
#' towns <- transform(quakes, weight = 1 + (depth > 300), area = seq_along(mag) %% 40)
#' hsic_indep_test(mag ~ stations, towns, survey = Survey(weight, psu = area))
#' @export
Survey <- function(weights, psu = NULL, strata = NULL) { # nolint: object_name_linter.
  if (missing(weights)) {
    abort("type", "Survey() needs the sampling weights. If they are all equal, pass NULL.")
  }
  arguments <- capture_arguments(c("weights", "psu", "strata"), environment(), parent.frame())
  roles <- sprintf("survey_%s", names(arguments))
  structure(stats::setNames(Map(replace, arguments, "role", roles), roles), class = "hsictest_survey")
}

takes_weights <- function(name) name %in% c("hsic_indep_test", "hsic_screen", "hsic_pairwise")

# The captured arguments, with a table of counts or a survey design replaced by its rows. Its weights, or
# those of `survey`, join the groups.
read_weighting <- function(given, groups, name, frame) {
  if (!takes_weights(name)) {
    return(list(given = given, groups = groups, is_survey = FALSE))
  }
  check_weighting(frame)
  is_survey <- !is.null(frame$survey)
  groups <- c(groups, unclass(frame$survey))
  role <- weighted_data_in(given, name)
  if (is.null(role)) {
    return(list(given = given, groups = groups, is_survey = is_survey))
  }
  data <- given[[role]]$value
  if (is_survey || !is.null(groups$freq_weights)) {
    abort("value", "The data is a ", class(data)[1], ", and has weights of its own. Pass no others.")
  }
  rows <- if (is_design(data)) rows_of_design(data) else rows_of_counts(data)
  given[[role]]$value <- rows$table
  if (length(given) == 1 && name == "hsic_indep_test") {
    given <- c(given, both_dimensions(data, rows$table))
  }
  list(given = given, groups = c(groups, as_arguments(rows$groups)), is_survey = is_design(data))
}

check_weighting <- function(frame) {
  if (!is.null(substitute(weights, frame)) && is_given(capture_argument("weights", frame, frame))) {
    abort(
      "type", "Which kind of weights are these? If each row was seen that many times, pass freq_weights. ",
      "If they are sampling weights, pass survey = Survey(weights, psu, strata)."
    )
  }
  if (is_design(frame$survey)) {
    abort("type", "Pass a design of the survey package as data, and leave survey out.")
  }
  if (!is.null(frame$survey) && !inherits(frame$survey, "hsictest_survey")) {
    abort("type", "survey must come from Survey(), as in survey = Survey(\"weight\", psu = \"area\").")
  }
}

# Beside a formula, the data may be any argument.
weighted_data_in <- function(given, name) {
  is_weighted <- function(argument) isTRUE(unsupported_kind(argument$value) %in% c("table", "design"))
  if (any(vapply(given, function(argument) is_formula(argument$value), logical(1)))) {
    return(Find(function(role) is_weighted(given[[role]]), names(given)))
  }
  is_one_of_two_sides <- name == "hsic_indep_test" && length(given) == 2
  if (!is_one_of_two_sides && is_weighted(given$data)) "data"
}

as_arguments <- function(values) {
  Map(function(role, value) list(role = role, value = value), names(values), values)
}

rows_of_counts <- function(counts) {
  if (inherits(counts, "svytable")) {
    abort(
      "type", "The data is a svytable, whose cells estimate the population and do not count the sample. ",
      "Pass the design itself, as in hsic_indep_test(y ~ x, design)."
    )
  }
  counts <- as.table(counts)
  rows <- as.data.frame(counts)
  labels <- c(names(dimnames(counts)), "")[seq_along(rows)]
  names(rows) <- make.unique(ifelse(is.na(labels) | !nzchar(labels), sub("[.]1$", "", names(rows)), labels))
  list(table = rows, groups = list(freq_weights = names(rows)[length(rows)]))
}

# As in chisq.test(counts).
both_dimensions <- function(data, table) {
  if (is_design(data) || length(table) != 3) {
    formula <- paste(names(table)[2], "~", names(table)[1])
    abort("type", "Name the two sides, as in hsic_indep_test(", formula, ", data).")
  }
  as_arguments(list(x = names(table)[1], y = names(table)[2]))
}

# Before any subset: for each row, the number of units in its stratum. Python keeps those without rows.
with_design_sizes <- function(parts, is_survey, nobs) {
  if (!is_survey || !is.null(parts$survey_units)) {
    return(parts)
  }
  design <- c(parts$survey_strata, parts$survey_psu)
  # Python reports columns of unequal length.
  if (any(lengths(design) != nobs)) {
    return(parts)
  }
  code <- function(columns) do.call(paste, c(list(character(nobs)), lapply(unname(columns), match_self)))
  is_known <- !Reduce(`|`, lapply(design, is.na), logical(nobs))
  is_first <- is_known & (is.null(parts$survey_psu) | !duplicated(code(design)))
  sizes <- stats::ave(as.double(is_first), code(parts$survey_strata), FUN = sum)
  c(parts, list(survey_units = list(survey_units = sizes)))
}

match_self <- function(values) match(values, values)

# The encoded parts of a survey become Python's one argument.
gather_survey <- function(encoded, is_survey) {
  if (!is_survey) {
    return(encoded)
  }
  is_part <- startsWith(names(encoded), "survey_")
  parts <- stats::setNames(encoded[is_part], sub("survey_", "", names(encoded)[is_part]))
  c(encoded[!is_part], list(survey = c(list(type = "survey"), parts)))
}
