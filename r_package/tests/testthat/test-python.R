test_that("loading the package, and showing a saved result, do not start Python", {
  path <- tempfile()
  saveRDS(hsic_indep_test(cars, "speed", "dist"), path)
  output <- rscript(SAVED = path, {
    result <- readRDS(Sys.getenv("SAVED"))
    print(summary(result))
    grDevices::pdf(NULL)
    plot(result)
    invisible(list(Distances(diag(2)), Gram(diag(2)), bandwidths_grid(), results_frame(result)))
    invisible(column_frame(result))
    cat(report(result), nrow(tidy(result)), reticulate::py_available(), "\n")
  })
  expect_match(output[length(output)], "There was evidence.* 1 FALSE")
})

test_that("a Python that was started without hsictest gets advice that works", {
  skip_on_os("windows")
  home <- tempfile()
  bare <- fake_environment(file.path(home, "bare"), has_hsictest = FALSE)
  default <- fake_environment(file.path(home, "r-hsictest"))
  advice <- rscript(no_python_chosen(WORKON_HOME = home), code = {
    reticulate::use_virtualenv("bare")
    reticulate::py_run_string("pass")
    for (attempt in 1:2) tryCatch(hsic(1:9, 1:9), hsictest_setup_error = function(e) message(e$message))
  })
  expect_identical(advice[1], advice[2])
  expect_match(advice[1], "already running")
  expect_match(advice[1], paste0('envname = "', dirname(dirname(bare)), '")'), fixed = TRUE)
  expect_match(advice[1], paste0('use_python("', default, '")'), fixed = TRUE)
})

test_that("a Python side from another release is refused", {
  output <- rscript({
    assignInNamespace("protocol", 0L, "hsictest")
    tryCatch(hsic(1:9, 1:9), hsictest_setup_error = function(e) cat(conditionMessage(e)))
  })
  expect_match(output, "different releases.*install")
})

test_that("it works in forked workers after use in the parent", {
  skip_on_os("windows")
  one <- function(seed) hsic_indep_test(quakes, "lat", "mag", n_resamples = 199, rng = seed)
  expected <- lapply(1:3, one)
  expect_identical(parallel::mclapply(1:3, one, mc.cores = 2), expected)
})

test_that("starting in a folder with a pyproject.toml, such as the checkout, raises no warning", {
  skip_on_os("windows")
  home <- tempfile()
  fake_environment(file.path(home, "r-hsictest"))
  writeLines(c("[project]", 'name = "other"'), file.path(home, "pyproject.toml"))
  output <- rscript(no_python_chosen(WORKON_HOME = home), code = {
    setwd(Sys.getenv("WORKON_HOME"))
    cat(hsic_indep_test(1:30, 2:31)$p.value, "\n")
  })
  expect_identical(output, "0.001 ")
})
