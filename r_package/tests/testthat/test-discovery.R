skip_on_os("windows")

home <- tempfile()
default <- fake_environment(file.path(home, "r-hsictest"))
other <- fake_environment(file.path(home, "other"))
project <- dirname(dirname(dirname(fake_environment(file.path(tempfile(), ".venv")))))
bare_project <- dirname(dirname(dirname(fake_environment(file.path(tempfile(), ".venv"), FALSE))))

test_that("the user's choice comes before the default environment", {
  expect_identical(started(WORKON_HOME = home), default)
  expect_identical(started(WORKON_HOME = home, FIRST = 'Sys.setenv(RETICULATE_PYTHON = "")'), default)
  expect_identical(started(WORKON_HOME = home, FIRST = 'reticulate::use_virtualenv("other")'), other)
  expect_identical(started(WORKON_HOME = home, FIRST = 'reticulate::use_virtualenv("other", FALSE)'), other)
  expect_identical(started(WORKON_HOME = home, RETICULATE_PYTHON_ENV = dirname(dirname(other))), other)
  expect_identical(started(WORKON_HOME = home, VIRTUAL_ENV = dirname(dirname(other))), other)
})

test_that("a project's environment is used if it has hsictest", {
  inside <- function(folder) started(WORKON_HOME = home, FIRST = sprintf('setwd("%s")', folder))
  expect_identical(inside(project), folder_python(file.path(normalizePath(project), ".venv")))
  expect_identical(inside(bare_project), default)
})

test_that("with nothing to find, the error names the fix and Python is not started", {
  expect_match(started(), "not installed. Run hsictest::install_hsictest.* FALSE$")
  expect_match(started(VIRTUAL_ENV = file.path(bare_project, ".venv")), "not installed.* FALSE$")
  expect_match(started(RETICULATE_PYTHON = "/no/such/python"), "does not exist.* FALSE$")
})

test_that("a managed Python is left to the releases of reticulate that offer one", {
  output <- rscript(RETICULATE_PYTHON = "managed", code = {
    for (offered in c(FALSE, TRUE)) {
      assignInNamespace("can_manage_python", function() offered, "hsictest")
      refusal <- tryCatch(hsictest:::choose_python(), hsictest_setup_error = conditionMessage)
      cat(refusal, Sys.getenv("RETICULATE_PYTHON"), "\n")
    }
  })
  expect_match(output[1], "needs reticulate 1.41")
  expect_identical(trimws(output[2]), "managed")
})
