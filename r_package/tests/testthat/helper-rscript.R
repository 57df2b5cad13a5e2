# Run code in a new R process, and return what it prints. A blank variable is unset there.
rscript <- function(code, ...) {
  script <- tempfile(fileext = ".R")
  unset_blanks <- 'invisible(Sys.unsetenv(names(which(Sys.getenv() == ""))))'
  writeLines(c(unset_blanks, "library(hsictest)", deparse(substitute(code))), script)
  variables <- c(..., R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  system2(
    file.path(R.home("bin"), "Rscript"), script,
    stdout = TRUE, stderr = TRUE, env = paste0(names(variables), "=", shQuote(variables)), timeout = 120
  )
}

# Variables for rscript() that undo the choice of Python made for the tests.
no_python_chosen <- function(...) {
  blank <- c(
    RETICULATE_PYTHON = "", VIRTUAL_ENV = "", PYTHONPATH = "", PATH = "/usr/bin:/bin",
    WORKON_HOME = tempfile()
  )
  given <- c(...)
  c(blank[setdiff(names(blank), names(given))], given)
}

# The Python that starts after the code in FIRST has run, or else the error.
started <- function(...) {
  rscript(no_python_chosen(...), code = {
    eval(parse(text = Sys.getenv("FIRST")))
    attempt <- function() {
      hsictest:::choose_python()
      reticulate::py_config()$python
    }
    cat(tryCatch(attempt(), hsictest_setup_error = function(e) c(e$message, reticulate::py_available())))
  })
}

outcome <- function(result) result[c("statistic", "p.value", "nobs", "nobs_dropped")]
