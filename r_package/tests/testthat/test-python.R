test_that("loading the package, and showing a saved result, do not start Python", {
  path <- tempfile()
  saveRDS(hsic_indep_test(cars, "speed", "dist"), path)
  output <- rscript(SAVED = path, {
    result <- readRDS(Sys.getenv("SAVED"))
    print(summary(result))
    grDevices::pdf(NULL)
    plot(result)
    cat(report(result), nrow(tidy(result)), reticulate::py_available(), "\n")
  })
  expect_match(output[length(output)], "found evidence.* 1 FALSE")
})

test_that("a missing Python side names the command that fixes it", {
  attempt <- function(...) {
    rscript(..., code = tryCatch(hsic(1:9, 1:9), hsictest_setup_error = function(e) cat(conditionMessage(e))))
  }
  expect_match(attempt(RETICULATE_PYTHON = "/no/such/python"), "does not exist")
  nothing <- attempt(RETICULATE_PYTHON = "", VIRTUAL_ENV = "", CONDA_PREFIX = "", WORKON_HOME = tempfile())
  expect_match(nothing, "not installed. Run hsictest::install_hsictest(", fixed = TRUE)
})

test_that("a Python side from another release is refused", {
  output <- rscript({
    assignInNamespace("protocol", 0L, "hsictest")
    tryCatch(hsic(1:9, 1:9), hsictest_setup_error = function(e) cat(conditionMessage(e)))
  })
  expect_match(output, "different releases.*install")
})

test_that("only a path or a git URL is installed, never a bare name", {
  expect_error(
    install_hsictest("hsictest", tempfile()), "not an hsictest checkout", class = "hsictest_setup_error"
  )
  expect_identical(pip_requirement("https://example.org/a.git@v1"), "git+https://example.org/a.git@v1")
  expect_identical(pip_requirement("git@example.org:a/b.git"), "git+ssh://git@example.org/a/b.git")
})

test_that("it works in forked workers after use in the parent", {
  skip_on_os("windows")
  one <- function(seed) hsic_indep_test(quakes, "lat", "mag", n_resamples = 199, rng = seed)
  expected <- lapply(1:3, one)
  expect_identical(parallel::mclapply(1:3, one, mc.cores = 2), expected)
})
