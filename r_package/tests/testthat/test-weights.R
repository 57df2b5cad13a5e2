numbers <- function(result) unname(unlist(result[c("p.value", "statistic", "effect_size", "nobs")]))

test_that("a table as data is the test of its rows, in every form of call", {
  counts <- xtabs(~ gear + am, mtcars)
  expected <- numbers(hsic_indep_test(factor(mtcars$gear), factor(mtcars$am), rng = 1))
  frame <- as.data.frame(counts)
  for (call in alist(
    hsic_indep_test(counts, rng = 1), hsic_indep_test(counts, gear, am, rng = 1),
    hsic_indep_test(am ~ gear, counts, rng = 1), hsic_indep_test(ftable(counts), "gear", "am", rng = 1),
    hsic_indep_test(am ~ ., frame, freq_weights = Freq, rng = 1),
    hsic_indep_test(frame, gear, am, freq_weights = ~Freq, rng = 1),
    hsic_indep_test(frame$gear, frame$am, freq_weights = frame$Freq, rng = 1)
  )) {
    expect_equal(numbers(expect_silent(eval(call))), expected, info = deparse1(call))
  }
})

test_that("counts go with strata, subsets, screens and totals past R's integers", {
  expect_gt(hsic_indep_test(Admit ~ Gender | Dept, UCBAdmissions, rng = 1)$p.value, 0.05)
  expect_identical(hsic_indep_test(Admit ~ Gender, UCBAdmissions, subset = Dept == "A")$nobs, 933L)
  expect_identical(hsic_indep_test(Eye ~ Hair, HairEyeColor * 1e8, rng = 1)$nobs, 5.92e10)
  expect_setequal(hsic_screen(Survived ~ ., Titanic, rng = 1)$x, c("Class", "Sex", "Age"))
  expect_identical(hsic_pairwise(HairEyeColor, rng = 1)$nobs, rep(592L, 3))
  gapped <- transform(as.data.frame(HairEyeColor), Eye = replace(Eye, 1, NA))
  dropped <- hsic_indep_test(Eye ~ Hair, gapped, freq_weights = Freq, na.action = na.omit)
  expect_identical(dropped$nobs_dropped, 32L)
  spaced <- table(`a b` = mtcars$gear, Freq = mtcars$am)
  expect_identical(hsic_indep_test(spaced)$data.name, "a b and Freq")
})

test_that("weights of no stated kind, or of two kinds, are refused", {
  frame <- as.data.frame(HairEyeColor)
  expect_advice(
    hsic_indep_test(Eye ~ Hair, frame, weights = Freq), "Which kind of weights",
    hsic_indep_test(Eye ~ Hair, frame, freq_weights = Freq)
  )
  expect_advice(hsic_screen(frame, Eye, weights = frame$Freq), "Which kind of weights")
  expect_advice(hsic_indep_test(Eye ~ Hair, HairEyeColor, freq_weights = "Freq"), "weights of its own")
  expect_advice(hsic_indep_test(Eye ~ Hair, frame, freq_weights = Freq, survey = Survey(Freq)), "combined")
  expect_advice(hsic_indep_test(Eye ~ Hair, frame, survey = "Freq"), "must come from Survey()")
  expect_advice(hsic_indep_test(Eye ~ Hair, frame, freq_weights = frame$Freq / 2), "survey = Survey(")
  expect_advice(hsic_indep_test(HairEyeColor), "Eye ~ Hair", hsic_indep_test(Eye ~ Hair, HairEyeColor))
  expect_warning(hsic_indep_test(frame, Eye, Hair), 'pass freq_weights = "Freq"', fixed = TRUE)
})

test_that("the conditional test and a screen take clusters", {
  result <- expect_silent(hsic_conditional_test(weight ~ Diet | Time, ChickWeight, clusters = Chick, rng = 1))
  expect_true(result$reject)
  expect_match(report(result), "resamples of clusters")
  screen <- hsic_screen(ChickWeight, weight, given = Time, clusters = Chick, n_resamples = 999, rng = 1)
  expect_identical(list(screen$x, screen$pvalue), list("Diet", result$p.value))
})
