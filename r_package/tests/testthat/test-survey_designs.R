loaded <- new.env()
utils::data("nhanes", "api", package = "survey", envir = loaded)
people <- loaded$nhanes
design <- survey::svydesign(~SDMVPSU, strata = ~SDMVSTRA, weights = ~WTMEC2YR, nest = TRUE, data = people)
named <- Survey(WTMEC2YR, psu = SDMVPSU, strata = SDMVSTRA)
numbers <- function(result) unlist(result[c("p.value", "statistic", "effect_size", "nobs")])

test_that("a svydesign and Survey() give the same test, close to svychisq on two by two", {
  result <- expect_silent(hsic_indep_test(HI_CHOL ~ RIAGENDR, design, n_resamples = 9999, rng = 1))
  expect_match(report(result), "in the population")
  expect_lt(abs(result$p.value - survey::svychisq(~ HI_CHOL + RIAGENDR, design)$p.value), 0.005)
  for (survey in list(named, Survey("WTMEC2YR", ~SDMVPSU, people$SDMVSTRA))) {
    same <- hsic_indep_test(people, RIAGENDR, HI_CHOL, survey = survey, n_resamples = 9999, rng = 1)
    expect_equal(numbers(same), numbers(result))
  }
})

test_that("every kind of subset leaves the design whole", {
  test <- function(data, ...) numbers(hsic_indep_test(HI_CHOL ~ RIAGENDR, data, rng = 1, ...))
  is_kept <- people$race == 4 & (people$SDMVPSU == 1 | people$SDMVSTRA > 80)
  expected <- test(people, survey = Survey(people$WTMEC2YR * is_kept, SDMVPSU, SDMVSTRA))
  expect_equal(test(design, subset = is_kept), expected)
  expect_equal(test(subset(design, is_kept)), expected)
  expect_equal(test(people, survey = named, subset = is_kept), expected)
  expect_false(isTRUE(all.equal(test(people[is_kept, ], survey = named), expected)))
  screen <- hsic_screen(people, HI_CHOL, RIAGENDR, survey = named, subset = is_kept, rng = 1)
  expect_equal(screen$statistic, expected[["statistic.HSIC"]])
})

test_that("screens leave out the design's own columns", {
  tested <- c("race", "agecat", "RIAGENDR")
  expect_setequal(hsic_screen(design, "HI_CHOL", rng = 1)$x, tested)
  expect_setequal(hsic_screen(HI_CHOL ~ ., design, rng = 1)$x, tested)
  expect_setequal(hsic_screen(HI_CHOL ~ ., people, survey = named, rng = 1)$x, tested)
  expect_identical(nrow(hsic_pairwise(design, rng = 1)), 6L)
})

test_that("designs of one stage, of two, and without units are read", {
  facts <- function(design) capture.output(summary(hsic_indep_test(api00 ~ meals, design, rng = 1)))
  one_stage <- survey::svydesign(~dnum, weights = ~pw, data = loaded$apiclus1)
  expect_match(facts(one_stage), "15 sampling", all = FALSE)
  two_stages <- survey::svydesign(~ dnum + snum, weights = ~pw, data = loaded$apiclus2)
  expect_match(suppressWarnings(facts(two_stages)), "40 sampling", all = FALSE)
  by_stage <- survey::svydesign(~ dnum + snum, probs = ~ I(1 / fpc1) + I(1 / fpc2), data = loaded$apiclus2)
  expect_match(suppressWarnings(facts(by_stage)), "weights of all stages, 40 sampling", all = FALSE)
  stratified <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = loaded$apistrat)
  expect_match(facts(stratified), "200 sampling unit(s), 3 strata", all = FALSE, fixed = TRUE)
})

test_that("what is not read is refused by name", {
  schools <- survey::svydesign(~dnum, weights = ~pw, data = loaded$apiclus1)
  test <- function(design) hsic_indep_test(api00 ~ meals, design)
  expect_advice(test(survey::as.svrepdesign(schools)), "replicate weights", test(schools))
  expect_advice(test(survey::svydesign(~dnum, fpc = ~fpc, data = loaded$apiclus1)), "(fpc)")
  totals <- data.frame(stype = c("E", "H", "M"), Freq = c(4421, 755, 1018))
  expect_advice(test(survey::postStratify(schools, ~stype, totals)), "post-stratified")
  phases <- survey::twophase(list(~1, ~1), subset = ~ I(snum > 500), data = loaded$apiclus1)
  expect_advice(test(phases), "two phases")
  expect_advice(hsic_conditional_test(api00 ~ meals | ell, schools), "is a survey design")
  expect_advice(hsic_indep_test(loaded$apiclus1, meals, api00, survey = schools), "as data")
  expect_advice(hsic_indep_test(api00 ~ meals, schools, strata = stype), "use subset")
  expect_advice(hsic_indep_test(survey::svytable(~ stype + awards, schools, round = TRUE)), "is a svytable")
})
