#' Test whether x and y are related in any way
#'
#' The test to call when in doubt. It looks for trends, curves, fine patterns and dependence in the extremes
#' at once, on ranks. Its level is exact for any number of rows or resamples, provided the rows are
#' exchangeable; the rows of a time series are not. With several columns it looks at the sides as wholes, at
#' each pair of single columns (see [column_frame()]), along sums and differences of a side's columns, and at
#' a row's distance from their centre. From 5,000 rows, or 2,000 with several columns, it permutes blocks of
#' rows, which is just as exact and far faster.
#'
#' Numbers, dates, time spans and ordered factors count as numeric; dates and time spans are in seconds.
#' Logical values, text and unordered factors count as labels. After [addNA()], `NA` is a level like any
#' other; in an ordered factor it ranks where it stands, by default last. A `dist` object or [Gram()] matrix
#' can be a whole side. `Surv` objects are refused. The groups of a grouped tibble are
#' ignored, with a warning. haven's `labelled()` codes count as labels if every value has one, and the codes
#' that SPSS declares missing are missing. A class that is not known is read as plain values, with a warning.
#'
#' @section Pairing rows:
#' Inputs that carry row names or times are never paired by position against them. The same names in another
#' order are an error, as are `ts`, zoo or xts objects that cover different times. Only [hsic_series_test()]
#' aligns those. An input that carries neither is paired by position.
#'
#' @section Bare names:
#' With a data frame, columns need no quotes: `f(df, a, c(b, log(d)), strata = g)`. If a name is also a
#' variable that the argument can use, such as one that holds column names or the group of each row, the
#' variable is used. Where the column may have been meant, there is a warning of class
#' `hsictest_ambiguous_name_warning`. A name in quotes or in a formula always means the column.
#'
#' @param data,x,y The two sides, in one of three forms: a data frame and column names,
#'   `f(df, "a", c("b", "c"))`; vectors, matrices or data frames, `f(x, y)`; or a formula,
#'   `f(y ~ a + b, data = df)`, with `cbind()` for several responses. The columns in a `cbind()` that is
#'   written in the call keep their types. In a function that has `strata`, `y ~ a | g` stands for
#'   `strata = "g"`; a logical or is `I(a | b)`.
#' @param formula The formula, if you pass it by name. `~ x + y` has one term for each side, as in
#'   [stats::cor.test()].
#' @param n_resamples The number of random permutations. The smallest possible p-value is
#'   `1 / (n_resamples + 1)`.
#' @param alpha The level at which `reject` is decided.
#' @param missing `"drop"` to leave out and count incomplete rows, or `"raise"` for an error.
#' @param strata Columns, as in `"g"`, `g` or `~ g + h`, or the group of each row. Rows are permuted only
#'   within groups, which tests independence given the group.
#' @param clusters Columns, as for `strata`, or the cluster of each row. Whole clusters of equal size are
#'   swapped, for repeated measures.
#' @param freq_weights A column, or a whole number for each row: how many times it was seen. This is the test
#'   of the repeated rows, but its time does not grow with their total. A `table` or `xtabs` as `data` brings
#'   its own counts, and its dimensions are labels; with two dimensions it needs no other argument.
#' @param survey A [Survey()], for sampling weights, units and strata. The null hypothesis is then
#'   independence in the population. A `survey::svydesign()` as `data` brings its own. Replicate weights,
#'   calibration and a finite population correction are refused.
#' @param weights Only gives an error, which asks for `freq_weights` or `survey`.
#' @param early_stop Whether to stop once 50 resamples have reached the observed value. The p-value
#'   stays valid.
#' @param rng A seed, which gives the same result as in Python. By default one is drawn from R's generator, so
#'   [set.seed()] repeats a call.
#' @param n_jobs The number of threads; by default all cores, as with `-1`, and `-2` for all but one. It
#'   never changes a result.
#' @param progress Whether to show a progress bar. By default one appears after two seconds in an interactive
#'   session.
#' @param subset The rows to use, as a condition or as row numbers, evaluated among the columns of `data`.
#' @param na.action A function such as [stats::na.fail()], applied before `missing`.
#' @return A list of class `c("hsictest", "htest")` that holds no Python object. Besides the usual
#'   `statistic`, `p.value` and `estimate` (the effect size), it has the members of Python's `TestResult`:
#'   `pvalue`, `reject`, `alpha`, `effect_size`, `bandwidth`, `nobs`, `nobs_dropped`, `nobs_fixed`,
#'   `n_resamples`, `seed`, `x_names`, `y_names`, `null_distribution` and `cautions`, the doubts about it in
#'   words; and `pairs`, a data frame with a row for each bandwidth pair. See [hsictest-methods].
#' @examples
#' hsic_indep_test(airquality, "Solar.R", "Ozone")
#' hsic_indep_test(mpg ~ wt + hp, data = mtcars, subset = cyl > 4)
#' hsic_indep_test(mtcars, wt, mpg, strata = cyl)
#' hsic_indep_test(qsec ~ am | vs, data = mtcars)
#' hsic_indep_test(iris$Sepal.Length, iris$Sepal.Width, strata = iris$Species)
#' hsic_indep_test(Eye ~ Hair | Sex, HairEyeColor)
#' @export
hsic_indep_test <- function(data = NULL, x = NULL, y = NULL, n_resamples = 999, alpha = 0.05,
                            missing = "drop", strata = NULL, clusters = NULL, early_stop = FALSE,
                            rng = NULL, n_jobs = NULL, progress = NULL, subset = NULL,
                            na.action = NULL, formula = NULL, # nolint: object_name_linter.
                            freq_weights = NULL, survey = NULL, weights = NULL) {
  call_with_sides("hsic_indep_test", environment(), parent.frame())
}
