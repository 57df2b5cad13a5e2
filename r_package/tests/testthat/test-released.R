# In released/: the numbers of helper-released.R's calls, the functions' arguments, and saved objects. Those
# in objects.rds lack the members that only later_objects.rds has.

test_that("a seed gives the recorded result", {
  recorded <- dget(test_path("released", "numbers.txt"))
  expect_named(recorded, names(released_calls))
  for (name in names(released_calls)) {
    expect_equal(released_numbers(eval(released_calls[[name]])), recorded[[name]], tolerance = 1e-6)
  }
})

test_that("every released function takes its released arguments, in their order and with their defaults", {
  released <- dget(test_path("released", "arguments.txt"))
  for (name in names(released)) {
    offered <- vapply(as.list(formals(getExportedValue("hsictest", name))), deparse1, "")
    expect_identical(offered[seq_along(released[[name]])], released[[name]])
  }
})

test_that("saved results and calibrations open whole, and new results have all their members", {
  saved <- readRDS(test_path("released", "objects.rds"))
  later <- readRDS(test_path("released", "later_objects.rds"))
  grDevices::pdf(NULL, width = 11)
  on.exit(grDevices::dev.off())
  for (result in c(saved$results, later$results)) {
    expect_output(print(result), "p-value = ")
    expect_output(print(summary(result)), "Null hypothesis")
    expect_match(report(result, "latex"), "HSIC test")
    expect_identical(tidy(result)$p.value, glance(result)$p.value)
    expect_identical(results_frame(result)$nobs, result$nobs)
    expect_identical(plot(result), result)
  }
  expect_identical(lag_frame(later$results$series)$lag, 0:2)
  expect_setequal(column_frame(later$results$columns)$x, c("wt", "qsec"))
  expect_identical(plot(later$indices), later$indices)
  fresh <- hsic_indep_test(dist ~ speed, cars)
  expect_identical(setdiff(names(saved$results[[1]]), names(fresh)), character())
  expect_identical(setdiff(names(saved$results[[1]]$pairs), names(fresh$pairs)), character())
  expect_true(hsic_theoretical_test(1:20, 2:21, null = saved$calibration)$reject)
})
