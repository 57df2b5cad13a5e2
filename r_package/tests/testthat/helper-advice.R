# The wrong call must raise one of our errors, with this advice and no trace of Python. Each call that
# follows the advice must then run without an error or a warning.
expect_advice <- function(wrong, advice, ...) {
  error <- testthat::expect_error(wrong, advice, fixed = TRUE, class = "hsictest_error")
  python <- "\\b(None|True|False|DataFrame|NumPy|SciPy|pandas|dict|Errno|inf|pd|np)\\b|\\w=\\w|not \\["
  testthat::expect_no_match(conditionMessage(error), python, perl = TRUE)
  testthat::expect_false(inherits(error, "hsictest_internal_error"))
  for (k in seq_len(...length())) {
    testthat::expect_silent(...elt(k))
  }
}
