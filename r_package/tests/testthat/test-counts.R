suspect <- "hsictest_suspect_input_warning"

test_that("a table of counts gets a warning in every form of call", {
  admissions <- as.data.frame(UCBAdmissions)
  for (call in alist(
    hsic_indep_test(admissions, Admit, Dept), hsic_indep_test(Admit ~ Dept | Gender, admissions),
    hsic_single_test(Admit ~ factor(Dept), admissions, subset = Gender == "Male"),
    hsic_indep_test(dplyr::count(mtcars, cyl, gear), cyl, gear),
    hsic_indep_test(dplyr::count(mtcars, cyl, gear, name = "cars"), cyl, gear),
    hsic_screen(admissions, "Admit", "Dept"), hsic_pairwise(~ Admit + Dept, admissions),
    hsic_joint_test(admissions, 1:3)
  )) {
    warnings <- capture_warnings(result <- eval(call))
    expect_match(warnings, "table of counts", all = FALSE, info = deparse1(call))
    expect_match(as.data.frame(result)$note, "table of counts")
  }
})

test_that("its advice works", {
  data <- as.data.frame(UCBAdmissions)
  warning <- expect_warning(hsic(data, Admit, Dept), class = suspect)
  advice <- sub(".* with (data\\[.*)\\.$", "\\1", conditionMessage(warning))
  set.seed(1)
  result <- expect_silent(hsic_indep_test(eval(str2lang(advice)), Admit, Dept, n_resamples = 199))
  expect_identical(c(result$nobs, result$p.value), c(4526, 0.005))
})

test_that("there is none where the counts are tested, or the table is ordinary", {
  admissions <- as.data.frame(UCBAdmissions)
  expect_silent(hsic(admissions, Dept, Freq))
  expect_silent(hsic(log(Freq) ~ Admit + Dept, admissions))
  expect_silent(hsic(admissions, c(Admit, Dept), log(Freq)))
  expect_silent(hsic(mtcars, cyl, gear))
  expect_silent(hsic(warpbreaks, wool, tension))
})

test_that("a column that is not tested never stops the test", {
  withr::local_timezone("UTC")
  odd <- tibble::tibble(
    a = gl(2, 6), b = gl(3, 1, 12), parts = as.list(1:12), when = as.POSIXlt(.Date(1:12)), z = 1i,
    times = survival::Surv(1:12), bytes = as.raw(1:12), frame = data.frame(u = 1:12, v = 12:1),
    span = lubridate::interval(.Date(1:12), .Date(20)), version = package_version(paste0("1.", 1:12))
  )
  expect_identical(hsic(odd, a, b, subset = -1), hsic(odd$a[-1], odd$b[-1]))
  expect_identical(hsic_screen(odd, a, b, subset = -1)$nobs, 11L)
})
