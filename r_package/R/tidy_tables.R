#' Tidy a screen, pairwise tests or sensitivity indices
#'
#' `tidy()` gives the table with broom's names: `estimate` for the effect size or R2-HSIC, `p.value` and
#' `adj.p.value`. `glance()` gives one row: `n_tests`, `n_significant`, `n_notes`, `alpha`, `n_resamples` and
#' `seed`. Neither needs Python. See also [report()] and [results_table()].
#'
#' @param x The table from [hsic_screen()], [hsic_pairwise()] or [hsic_sensitivity()].
#' @param ... Not used. `conf.int = TRUE` is an error, as these rows have no intervals.
#' @return A tibble, or without that package a data frame.
#' @examples
#' screen <- hsic_screen(airquality, "Ozone")
#' tidy(screen)
#' glance(screen)
#' @name tidy_tables
NULL

#' @rdname tidy_tables
#' @method tidy hsictest_screen
#' @export
tidy.hsictest_screen <- function(x, ...) tidy_tests(x, ...)

#' @rdname tidy_tables
#' @method tidy hsictest_pairwise
#' @export
tidy.hsictest_pairwise <- function(x, ...) tidy_tests(x, ...)

#' @rdname tidy_tables
#' @method tidy hsictest_sensitivity
#' @export
tidy.hsictest_sensitivity <- function(x, ...) tidy_tests(x, ...)

#' @rdname tidy_tables
#' @method glance hsictest_screen
#' @export
glance.hsictest_screen <- function(x, ...) glance_tests(x)

#' @rdname tidy_tables
#' @method glance hsictest_pairwise
#' @export
glance.hsictest_pairwise <- function(x, ...) glance_tests(x)

#' @rdname tidy_tables
#' @method glance hsictest_sensitivity
#' @export
glance.hsictest_sensitivity <- function(x, ...) glance_tests(x)

is_table_of_tests <- function(value) {
  inherits(value, c("hsictest_screen", "hsictest_pairwise", "hsictest_sensitivity"))
}

# A table that an earlier release saved does not know.
rows_when_made <- function(table) c(attr(table, "n_rows", exact = TRUE), nrow(table))[1]

tidy_tests <- function(table, conf.int = FALSE, ...) { # nolint: object_name_linter.
  if (isTRUE(conf.int)) {
    abort("value", "The rows of this table have no intervals. For one, test that column by itself.")
  }
  renamed <- c(
    effect_size = "estimate", r2_hsic = "estimate", pvalue = "p.value", pvalue_adjusted = "adj.p.value"
  )
  labels <- ifelse(names(table) %in% names(renamed), renamed[names(table)], names(table))
  as_tibble_if_installed(list2DF(stats::setNames(c(table), labels)))
}

glance_tests <- function(table) {
  lacking <- setdiff(c("pvalue", "reject", "note"), names(table))
  if (length(lacking)) {
    abort("value", "The table has no column '", lacking[1], "'. Pass it with all its columns.")
  }
  known <- function(name) c(attr(table, name, exact = TRUE), NA)[1]
  row <- data.frame(
    n_tests = sum(!is.na(table$pvalue)), n_significant = sum(table$reject), n_notes = sum(nzchar(table$note)),
    alpha = known("alpha"), n_resamples = known("n_resamples"), seed = known("seed")
  )
  as_tibble_if_installed(row)
}

# Choosing rows and columns at once, as subset() does, would lose what the table knows of its tests.
choose_from_tests <- function(x, ...) {
  chosen <- NextMethod()
  known <- attributes(x)[setdiff(names(attributes(x)), c("names", "row.names", "class"))]
  if (is.data.frame(chosen)) attributes(chosen)[names(known)] <- known
  chosen
}

#' @export
`[.hsictest_screen` <- choose_from_tests

#' @export
`[.hsictest_pairwise` <- choose_from_tests

#' @export
`[.hsictest_sensitivity` <- choose_from_tests
