# Run code in a new R process, and return what it prints.
rscript <- function(code, ...) {
  script <- tempfile(fileext = ".R")
  writeLines(c("library(hsictest)", deparse(substitute(code))), script)
  variables <- c(..., R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  system2(
    file.path(R.home("bin"), "Rscript"), script,
    stdout = TRUE, stderr = TRUE, env = paste0(names(variables), "=", shQuote(variables)), timeout = 120
  )
}

outcome <- function(result) result[c("statistic", "p.value", "nobs", "nobs_dropped")]
