people <- local({
  set.seed(1)
  age <- rnorm(200)
  own <- rnorm(200)
  data.frame(
    age, dose = 2 * age + own, risk = 3 * age - own + rnorm(200), shoe = age^2 + rnorm(200),
    site = factor(sample(letters[1:3], 200, TRUE))
  )
})

test_that("covariates may follow a bar, or be names, bare names, a formula or values", {
  expected <- outcome(hsic_conditional_test(risk ~ shoe | age + site, people, rng = 1))
  same <- function(...) expect_identical(outcome(hsic_conditional_test(..., rng = 1)), expected)
  same(people, "shoe", "risk", given = c("age", "site"))
  same(people, shoe, risk, given = c(age, site))
  same(risk ~ shoe, people, given = ~ age + site)
  same(~ shoe + risk | age + site, people)
  same(risk ~ . | age + site, people[-2])
  same(people$shoe, people$risk, given = people[c("age", "site")])
  same(risk ~ shoe | age, people, strata = site)
  same(people, 4, 3, given = c(1, 5))
  same(risk ~ ., people[-2], given = 1, strata = 4)
})

test_that("the numbers are Python's", {
  python <- reticulate::import("hsictest")$hsic_conditional_test
  expected <- python(people$shoe, people$risk, given = people$age, rng = 1L)
  found <- hsic_conditional_test(risk ~ shoe | age, people, rng = 1)
  expect_identical(c(found$p.value, found$effect_size), c(expected$pvalue, expected$effect_size))
})

test_that("print, summary and plot state the hypothesis and the approximate level", {
  result <- hsic_conditional_test(risk ~ dose | age, people, rng = 1)
  expect_output(print(result), "between dose and risk given age.*risk falls with dose.*approximate level")
  expect_output(print(summary(result)), "dose and risk are independent given age")
  expect_identical(result$data.name, "dose and risk given age")
  drawn <- paste(drawn_text(plot(result))$text, collapse = " ")
  expect_match(drawn, "given age.*approximate level")
  expect_match(drawn, "dose, adjusted")
})

test_that("factors alone give the exact test of strata", {
  expect_identical(
    outcome(hsic_conditional_test(shoe ~ dose | site, people, rng = 1)),
    outcome(hsic_indep_test(shoe ~ dose | site, people, rng = 1))
  )
})

test_that("subset and missing values apply to the covariates too", {
  gaps <- transform(people, age = replace(age, 1:5, NA))
  found <- hsic_conditional_test(risk ~ shoe | age, gaps, subset = seq_along(age) <= 150, rng = 1)
  expect_identical(found$p.value, hsic_conditional_test(risk ~ shoe | age, people[6:150, ], rng = 1)$p.value)
  expect_equal(found$nobs_dropped, 5)
})

test_that("a screen takes given, and leaves it out of the columns", {
  found <- hsic_screen(risk ~ ., people, given = age, rng = 1)
  expect_setequal(found$x, c("dose", "shoe", "site"))
  expect_identical(found$x[found$reject], "dose")
  expect_identical(hsic_screen(people, "risk", given = "age", rng = 1), found)
  expect_identical(hsic_screen(people, 3, given = 1, rng = 1), found)
})

test_that("wrong calls get advice that works", {
  expect_advice(
    hsic_conditional_test(risk ~ dose, people), "y ~ x | age + site",
    hsic_conditional_test(risk ~ dose | age + site, people)
  )
  expect_advice(hsic_conditional_test(risk ~ dose | age, people, given = "site"), "covariates are given")
  expect_advice(hsic_conditional_test(risk ~ dose | age | site, people), "for covariates that combine")
  expect_advice(hsic_conditional_test(risk ~ dose | dose + age, people), "both tested and among")
  expect_advice(
    hsic_conditional_test(people$dose, people$risk, given = "age"), 'given = data[["age"]]',
    hsic_conditional_test(people$dose, people$risk, given = people[["age"]])
  )
})

test_that("a number after the bar of the plain test points here", {
  expect_warning(
    hsic_indep_test(risk ~ dose | age, people), "hsic_conditional_test",
    class = "hsictest_unreachable_alpha_warning"
  )
})

test_that("a variable that differs from the column of its name gets a warning", {
  age <- rev(people$age)
  expect_warning(
    hsic_conditional_test(people, "dose", "risk", given = age), class = "hsictest_ambiguous_name_warning"
  )
})

test_that("a panel gets a caution whose advice works", {
  set.seed(1)
  panel <- expand.grid(unit = factor(1:30), year = 1:20)
  panel$a <- ave(rnorm(600), panel$unit, FUN = cumsum)
  panel$b <- ave(rnorm(600), panel$unit, FUN = cumsum)
  expect_warning(
    hsic_conditional_test(a ~ b | year + unit, panel, n_resamples = 99, rng = 1), "ass 'unit' as clusters"
  )
  result <- hsic_conditional_test(a ~ b | year + unit, panel, clusters = "unit", rng = 1)
  expect_gt(result$p.value, 0.01)
  expect_length(result$cautions, 0)
})
