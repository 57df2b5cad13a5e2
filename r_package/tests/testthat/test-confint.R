result <- hsic_indep_test(Ozone ~ Wind, airquality, rng = 1)

test_that("the interval is in confint(), tidy(), the summary and the sentence, after saving too", {
  path <- withr::local_tempfile()
  saveRDS(result, path)
  ends <- confint(readRDS(path))
  expect_identical(dimnames(ends), list("effect size", c("2.5 %", "97.5 %")))
  expect_true(ends[1] < result$effect_size && result$effect_size < ends[2])
  expect_gt(confint(result, level = 0.5)[1], ends[1])
  expect_identical(unname(unlist(tidy(result, conf.int = TRUE)[c("conf.low", "conf.high")])), c(ends))
  words <- sprintf("%.2f to %.2f", ends[1], ends[2])
  expect_match(report(result), words, fixed = TRUE)
  expect_identical(with(summary(result), value[item == "95% interval"]), words)
})

test_that("it leaves R's random numbers alone, and repeats no warning", {
  counts <- suppressWarnings(hsic_indep_test(Admit ~ Dept, as.data.frame(UCBAdmissions)))
  before <- .Random.seed
  expect_match(expect_silent(report(counts)), "95% CI.*table of counts")
  expect_identical(.Random.seed, before)
  expect_length(confint(hsic_indep_test(HairEyeColor, Hair, Eye)), 2)
})

test_that("where there is none, the error says why", {
  expect_advice(confint(hsic_joint_test(~ wt + hp + qsec, mtcars)), "Only the default")
  expect_advice(confint(hsic_indep_test(1:6, 6:1)), "only 6 independent")
  expect_advice(confint(result, level = 95), "between 0 and 1")
  expect_advice(confint(result, 0.9), "level = 0.9")
  earlier <- readRDS(test_path("released", "objects.rds"))$results[[1]]
  expect_advice(confint(earlier), "from an earlier release")
  result$statistic <- 2 * result$statistic
  expect_advice(confint(result), "does not repeat the result's statistic")
  expect_no_match(report(result), "95%")
})
