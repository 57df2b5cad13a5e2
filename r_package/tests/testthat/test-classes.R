set.seed(1)
suspect <- "hsictest_suspect_input_warning"
refused <- runif(200) < 0.2
answers <- replicate(2, replace(sample(5, 200, TRUE), refused, 99), simplify = FALSE)
known <- lapply(answers, replace, refused, NA)
test <- function(...) hsic_indep_test(..., n_resamples = 199, rng = 1)

test_that("the codes that SPSS declares missing are missing, in every role", {
  expected <- outcome(test(known[[1]], known[[2]]))
  expect_identical(expected$nobs, sum(!refused))
  for (declared in list(list(na_values = 99), list(na_range = c(90, Inf)))) {
    coded <- function(values) do.call(haven::labelled_spss, c(list(values, c(Refused = 99)), declared))
    survey <- data.frame(a = coded(answers[[1]]), b = coded(answers[[2]]), row = rnorm(200))
    expect_identical(outcome(expect_silent(test(survey, a, b))), expected)
    expect_identical(outcome(test(b ~ a, survey, na.action = na.omit)), expected)
    for (result in list(
      test(cbind(a, row) ~ I(row^2), survey), test(row ~ I(row^2), survey, strata = a),
      hsic_conditional_test(row ~ I(row^2) | a, survey), hsic_screen(survey, "row", "a"),
      hsic_pairwise(survey, 1:2), hsic_joint_test(survey, n_resamples = 39),
      hsic_residual_test(lm(a ~ row, survey), n_resamples = 39)
    )) {
      expect_equal(result$nobs, expected$nobs)
    }
    expect_identical(hsic_scores(survey[1], survey$b), hsic_scores(list(a = known[[1]]), known[[2]]))
    expect_warning(test(log(a) ~ row, survey), "haven::zap_missing()", fixed = TRUE)
    expect_identical(expect_silent(test(log(a) ~ row, haven::zap_missing(survey)))$nobs, expected$nobs)
  }
})

test_that("codes that all have labels are labels, but as groups they keep their numbers", {
  codes <- sample(3, 200, TRUE)
  region <- haven::labelled(codes, c(South = 1, North = 2, East = 3, Unused = 4))
  income <- codes + rnorm(200)
  result <- expect_silent(test(region, income))
  expect_identical(outcome(result), outcome(test(haven::as_factor(region), income)))
  expect_no_match(report(result), "rises")
  expect_identical(test(known[[1]], income, strata = region), test(known[[1]], income, strata = codes))
})

test_that("codes of which only some have labels get a warning, unless they are the ends of a scale", {
  a <- haven::labelled(answers[[1]], c(Refused = 99))
  expect_warning(result <- test(a, known[[2]]), "haven::as_factor()", fixed = TRUE, class = suspect)
  expect_match(result$cautions, "only some values of 'a' have labels")
  a[a == 99] <- NA
  for (converted in list(a, haven::as_factor(a), as.numeric(a))) {
    expect_silent(test(converted, known[[2]]))
  }
  expect_silent(test(haven::labelled(known[[1]], c(Never = 1, Always = 5)), known[[2]]))
})

test_that("codes that are text, that are all missing, or that were simulated follow the same rule", {
  codes <- sample(c("s", "n", NA), 200, TRUE)
  for (labels in list(c(South = "s", North = "n"), c(South = "s"))) {
    expect_equal(expect_silent(hsic(haven::labelled(codes, labels), 1:200)), hsic(codes, 1:200))
  }
  expect_error(hsic(haven::labelled(rep(NA_real_, 9), c(Yes = 1)), 1:9), class = "hsictest_value_error")
  draw <- function(nobs) list(haven::labelled(rep_len(c(1, 2, 99), nobs), c(Refused = 99)), rnorm(nobs))
  warnings <- capture_warnings(hsic_power(draw, 20, n_simulations = 3, n_resamples = 39))
  expect_length(warnings, 1)
  expect_match(warnings, "Only some values")
})

test_that("an unknown class has its is.na() honoured, and gets one warning a call", {
  registerS3method("is.na", "hsictest_coded", function(x) unclass(x) == 99)
  coded <- function(values) structure(values, class = "hsictest_coded")
  survey <- list2DF(list(a = coded(answers[[1]]), b = coded(answers[[2]])))
  for (call in alist(
    test(survey, a, b), test(b ~ a, survey, subset = 1:200), hsic_pairwise(survey),
    test(coded(cbind(answers[[1]], rnorm(200))), known[[2]]), test(coded(do.call(cbind, answers)), 1, 2)
  )) {
    warnings <- capture_warnings(result <- eval(call))
    expect_length(warnings, 1)
    expect_match(warnings, "(hsictest_coded)", fixed = TRUE)
    expect_equal(result$nobs, sum(!refused))
    expect_match(as.data.frame(result)$note, "hsictest_coded")
  }
  expect_silent(test(as.numeric(survey$a), factor(survey$b)))
  expect_identical(expect_silent(test(1:200, 1:200 %% 7, strata = survey$a))$nobs, sum(!refused))
  draw <- function(nobs) list(coded(rnorm(nobs)), rnorm(nobs))
  expect_length(capture_warnings(hsic_power(draw, 20, n_simulations = 3, n_resamples = 39)), 1)
})

test_that("the classes that are understood are read quietly, as their numbers", {
  withr::local_timezone("UTC")
  values <- known[[1]]
  expected <- hsic(values, 1:200)
  for (column in list(
    I(values), units::set_units(values, "kg"), hms::hms(values), lubridate::dseconds(values),
    lubridate::seconds(values), data.table::as.ITime(values), data.table::as.IDate(values),
    bit64::as.integer64(values), zoo::as.yearqtr(values),
    structure(values, label = "Age", class = "labelled"),
    haven::labelled(values, label = "Age"), zoo::zoo(as.Date("2020-01-01") + values)
  )) {
    expect_equal(expect_silent(hsic(column, 1:200)), expected)
  }
  expect_identical(hsic(zoo::zoo(factor(values)), 1:200), hsic(factor(values), 1:200))
  expect_silent(hsic(mpg ~ poly(wt, 2) + splines::bs(hp, 4) + splines::ns(qsec, 2) + scale(disp), mtcars))
})
